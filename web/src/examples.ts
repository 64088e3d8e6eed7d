/** Programs to start from, each with a query about it, and queries that need no program. */

import bank from "../../examples/bank.atccs";
import cells from "../../examples/cells.atccs";
import choice from "../../examples/choice.atccs";
import joins from "../../examples/joins.atccs";
import leader from "../../examples/leader.atccs";
import paper from "../../examples/paper.atccs";
import philosophers from "../../examples/philosophers.atccs";
import pool from "../../examples/pool.atccs";
import queue from "../../examples/queue.atccs";
import readers from "../../examples/readers-writers.atccs";
import ring from "../../examples/ring.atccs";
import santa from "../../examples/santa.atccs";
import waiters from "../../examples/waiters.atccs";
import { BLANK, type Work } from "./address.ts";
import welcome from "./welcome.atccs";

const example = (program: string, query: string): Work => ({ ...BLANK, program, query });

export const WELCOME = example(welcome, "Hasty | Hasty always cash + saved = 4");

export const EXAMPLES: Record<string, Work> = {
  "Lost update": WELCOME,
  Bank: example(bank, "Bank always account[0..N] = Total"),
  Queue: example(queue, "FaultyQueue always items + room + freed = K"),
  "Ring buffer": example(ring, "Ring(false) always Empty => Size = 0"),
  Pool: example(pool, "Pool always alive <= K"),
  Waiters: example(waiters, "FaultyPool whenever waiting > 0 eventually waiting = 0"),
  "Readers and writers": example(readers, "Faulty whenever asked eventually mode = exclusive"),
  "Santa Claus": example(santa, "DozyPole always harnessed = 0 or study = 0 serial"),
  Philosophers: example(philosophers, "Table"),
  Cells: example(cells, "deadlock-free Crossed"),
  Joins: example(joins, "Both"),
  Choice: example(choice, "run Serve in {urgent, routine}"),
  Leader: example(leader, "outcomes Three in {t}"),
  "The paper": example(paper, "wt a.M orElse M = wt a.M"),
};

export const SUGGESTIONS: Record<string, string> = {
  "an expression": "wt c.(rd b.rd a.end orElse retry) orElse rd a.rd b.rd b.end",
  "a false law": "M orElse N = N orElse M",
  "a process": "(a & b).'c +> d.'e",
  "a deadlock": "deadlock-free (x.y.l.0 | y.x.m.0) \\ {x=1, y=1}",
  help: ":help",
};
