// The diagram beside the run, which marks where the agent is.

import { byId, element, reveal } from "../page.js";
import { drawPicture, NO_DIAGRAM } from "../pictures.js";

const FOLLOW = "follow";

export class DiagramPane {
  drawn = new Map();
  shown = null;

  /** `onNode` gets a node that was clicked, and `onChoice` is told when the reader chooses another diagram. */
  constructor(pictures, { onNode, onChoice }) {
    Object.assign(this, { pictures, onNode });
    const menu = byId("diagram-choice");
    const options = pictures.map(({ procedure }, index) => new Option(procedure ?? "overview", index));
    if (pictures.length > 2) options.splice(1, 0, new Option("the procedure of each step", FOLLOW));
    menu.append(...options);
    menu.hidden = pictures.length < 2;
    menu.addEventListener("input", onChoice);
    if (pictures.length === 0) byId("diagram-frame").append(element("p", "quiet", NO_DIAGRAM));
  }

  /**
   * `passed` and `current` each have a set of `states` and one of `statements`: those that the step passed,
   * and those at which it acted, with the calls around them. `procedure` is the one in which it acted.
   */
  show({ passed, current, procedure }) {
    const { pictures } = this;
    const choice = byId("diagram-choice").value;
    const followed = choice === FOLLOW && pictures.find((picture) => picture.procedure === procedure);
    const picture = followed || pictures[choice === FOLLOW ? 0 : choice];
    if (!picture) return;
    if (!this.drawn.has(picture)) this.drawn.set(picture, this.draw(picture));
    const { root, nodes } = this.drawn.get(picture);
    if (picture !== this.shown) byId("diagram-frame").replaceChildren(root);
    this.shown = picture;

    // Statements tell more exactly than states, which minimising has merged.
    const isAmong = ({ states, statements }, node) =>
      statements && node.statements.length > 0
        ? node.statements.some((statement) => statements.has(statement))
        : node.states.some((state) => states.has(state));
    // In a statechart, the edges of several nodes can carry out one statement. Among such rivals, the node to
    // mark is one whose own statement, the first of its list, the step has passed.
    const isOrigin = (node) => passed.statements?.has(node.statements[0]);
    const candidates = nodes.filter((node) => isAmong(current, node));
    const rivals = (node) =>
      candidates.filter((other) =>
        other.statements.some((each) => current.statements?.has(each) && node.statements.includes(each)),
      );
    for (const node of nodes) {
      const isHere = candidates.includes(node) && (isOrigin(node) || !rivals(node).some(isOrigin));
      node.group.classList.toggle(
        "passed",
        isAmong(passed, { ...node, statements: node.statements.slice(0, 1) }),
      );
      node.group.classList.toggle("here", isHere);
    }
    const marked = root.querySelector(".here") ?? root.querySelector(".passed");
    if (marked) reveal(byId("diagram-frame"), marked);
  }

  draw(picture) {
    const drawn = drawPicture(picture);
    for (const node of drawn.nodes) node.group.addEventListener("click", () => this.onNode(node));
    return drawn;
  }
}
