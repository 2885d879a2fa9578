// The data of a page, and the making of its elements. Words are set as text, never as markup.

export const byId = (id) => document.getElementById(id);
export const grouped = (number) => number.toLocaleString("en");
export const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

export function setText(id, text) {
  byId(id).textContent = text ?? "";
}

/** A child may be a list of children. Those that are `false`, empty or missing are left out. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  for (const child of children.flat(Infinity)) if (child) made.append(child);
  return made;
}

export function unpackData() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

export function runningSums(differences) {
  let sum = 0;
  return differences.map((difference) => {
    sum += difference;
    return sum;
  });
}
