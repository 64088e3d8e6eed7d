/** Colours, by the look of each word. What the text means is for the engine to say. */

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const words = (list: string): Set<string> => new Set(list.split(" "));
const KEYWORDS = words(
  "const expr proc var stm assert not always reaches serial literal par sum in if then else and or " +
    "let for all any whenever eventually bool nat",
);
const ACTIONS = words("rd wt end retry orElse atom tau check return");
const TRUTHS = words("true false");
const NAME = /^[\p{XID_Start}_][\p{XID_Continue}']*/u;

const language = StreamLanguage.define({
  name: "atccs",
  languageData: { commentTokens: { line: "#" } },
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^(#|\/\/).*/)) return "comment";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(/^(deadlock-free|(~|<=)(strong|weak|async|may))\b/)) return "keyword";
    if (!stream.match(NAME)) {
      stream.next();
      return null;
    }
    const word = stream.current();
    if (KEYWORDS.has(word)) return "keyword";
    if (ACTIONS.has(word)) return "atom";
    if (TRUTHS.has(word)) return "number";
    return /^\p{Lu}/u.test(word) ? "typeName" : null;
  },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.atom, class: "action" },
  { tag: tags.typeName, class: "defined" },
  { tag: tags.number, class: "number" },
]);

export const highlighting = [language, syntaxHighlighting(style)];
