// The diagrams that Graphviz has drawn: the overview first, and then one for each procedure.

import { address } from "./address.js";
import { element } from "./page.js";

export const NO_DIAGRAM = "Diagrams need Graphviz, which was missing or failed when this page was written.";

const SVG = "http://www.w3.org/2000/svg";

/** Gives the `root` of a picture, and for each of its nodes the SVG `group` with what the node stands for. */
export function drawPicture({ svg, nodes }) {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  const byTitle = new Map(nodes.map((node) => [node.title, node]));
  // Graphviz gives each node a group whose title is the node's name.
  const drawn = [...picture.querySelectorAll(".node")].flatMap((group) => {
    const node = byTitle.get(group.querySelector("title").textContent);
    return node ? [{ ...node, group }] : [];
  });
  for (const title of picture.querySelectorAll("title")) title.remove();
  // A page may show several pictures, and Graphviz gives the same ids to all.
  for (const part of picture.querySelectorAll("g[id]")) part.removeAttribute("id");
  picture.style.setProperty("--width", picture.getAttribute("width"));
  return { root: element("div", "diagram", picture), nodes: drawn };
}

/** A picture whose nodes lead to their places. */
export function drawLinkedPicture(picture) {
  const { root, nodes } = drawPicture(picture);
  for (const { group, place } of nodes.filter(({ place }) => place)) {
    // A tooltip is a link without a target, and links do not nest.
    const anchor = group.querySelector("a") ?? document.createElementNS(SVG, "a");
    if (!anchor.parentNode) {
      anchor.append(...group.childNodes);
      group.append(anchor);
    }
    anchor.setAttribute("href", address(place));
  }
  return root;
}
