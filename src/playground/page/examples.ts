import paper from "../../../examples/paper.defeq";
import tutorial from "../../../examples/tutorial.defeq";
import welcome from "./welcome.defeq";

/** By title. The first greets a newcomer. */
export const EXAMPLES = new Map(
  Object.entries({ "Why race?": welcome, "The paper's problems": paper, "A tour of the syntax": tutorial }).map(
    // The editor keeps line feeds only, and a checkout on Windows may not.
    ([title, text]) => [title, text.replaceAll("\r\n", "\n")],
  ),
);
