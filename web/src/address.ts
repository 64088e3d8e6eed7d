/** The work, as the fragment of the address: `#q=QUERY&p=PROGRAM&form=paper&logs=1`. */

import { FORMS, type Form } from "./protocol.ts";

export interface Work {
  query: string;
  program: string;
  form: Form;
  logs: boolean;
}

export const BLANK: Work = { query: "", program: "", form: "minimal", logs: false };

/** Browsers refuse addresses that are much longer. */
const MAX_LENGTH = 1_000_000;

/**
 * Nothing if the fragment holds no work. A link may be typed by hand, so `+` is a plus, and an `&`
 * or a `%` that has no meaning in the address is part of the text.
 */
export function fromFragment(fragment: string): Work | undefined {
  const fields = new Map<string, string>();
  for (const field of fragment.replace(/^#/, "").split(/&(?=(?:q|p|form|logs)=)/)) {
    const [, key, value] = /^(q|p|form|logs)=(.*)$/s.exec(field) ?? [];
    if (key !== undefined && value !== undefined) fields.set(key, decoded(value));
  }
  if (fields.size === 0) return undefined;
  return {
    query: fields.get("q") ?? "",
    program: fields.get("p") ?? "",
    form: FORMS.find((form) => form === fields.get("form")) ?? BLANK.form,
    logs: fields.get("logs") === "1",
  };
}

function decoded(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    const bytes = Uint8Array.from(run.split("%").slice(1), (digits) => parseInt(digits, 16));
    return new TextDecoder().decode(bytes);
  });
}

/** Nothing if the work is too long for an address. */
export function toFragment({ query, program, form, logs }: Work): string | undefined {
  if (query.length + program.length > MAX_LENGTH) return undefined;
  const fields = [`q=${encoded(query)}`];
  if (program) fields.push(`p=${encoded(program)}`);
  if (form !== BLANK.form) fields.push(`form=${form}`);
  if (logs) fields.push("logs=1");
  const fragment = `#${fields.join("&")}`;
  return fragment.length > MAX_LENGTH ? undefined : fragment;
}

/** Mail and Markdown end a link at some of the characters that `encodeURIComponent` leaves. */
function encoded(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replace(
    /[!'()*]|\.$/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
