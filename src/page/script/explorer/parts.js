// The links between places, and the pieces that several of them are made of.

import { address } from "../address.js";
import { element, grouped } from "../page.js";
import { callersOf, isState, resumed } from "./machine.js";

export const placeOfState = (state, calls = [], view = undefined) => ({
  state: state.name,
  within: calls.map(({ name }) => name),
  view: view?.join("."),
});

export const link = (place, className, ...children) =>
  Object.assign(element("a", className, children), { href: address(place) });

export const code = (...children) => element("code", "", children);
export const quiet = (...children) => element("span", "quiet", children);
export const section = (heading, ...children) => element("section", "", element("h2", "", heading), children);
export const verdictBadge = (verdict) => verdict && element("span", `badge ${verdict}`, verdict);

export function button(text, className, handle) {
  const made = Object.assign(element("button", className, text), { type: "button" });
  made.addEventListener("click", handle);
  return made;
}

export const stateLink = (state, calls, view) => link(placeOfState(state, calls, view), "name", state.name);

export const variablesInWords = ({ variables, freeText }) =>
  freeText ?? variables.map((pair) => pair.join(" = ")).join("; ");

/** A list that shows its first items, and more on demand. */
export function pagedList(className, items, first, draw) {
  const list = element("ul", className);
  const showMore = (count) => {
    const added = items.slice(list.children.length, list.children.length + count);
    list.append(...added.map((item) => element("li", "", draw(item))));
    more.textContent = `Show more (${grouped(items.length - list.children.length)} left)`;
    more.hidden = list.children.length === items.length;
  };
  const more = button("", "more", () => showMore(10 * first));
  showMore(first);
  return [list, more];
}

export const stateList = (states, first, calls = () => []) =>
  pagedList("states", states, first, (state) => [
    element("span", "", stateLink(state, calls(state)), state.alias && code(` = ${state.alias}`)),
    element("code", "quiet", variablesInWords(state)),
  ]);

/** A target of one of the rules of `state`. An exit leads to the open call, or to a choice of callers. */
export function targetLink(state, target, calls, view) {
  const after = resumed(state, target, calls);
  if (after.owner !== state) {
    return [code(`${target.words} -> `), targetLink(after.owner, after.next, after.calls, view)];
  }
  if (isState(target)) return stateLink(target, calls, view);
  if (target.place) return link({ line: target.place }, "name", target.words);
  if (target.kind !== "exit") return code(target.words);
  const choice = element("details", "exit", element("summary", "", code(target.words)));
  const offer = (caller) => {
    const { next } = resumed(state, target, [caller]);
    return [stateLink(caller), " goes on at ", targetLink(caller, next, [], view)];
  };
  choice.addEventListener("toggle", () => choice.append(...pagedList("", callersOf(state), 8, offer)), {
    once: true,
  });
  return choice;
}

/** A number with a bar behind it, whose length is its share of `most`. */
export function tally(count, most) {
  const made = element("span", "tally", count > 0 && grouped(count));
  made.style.setProperty("--share", count > 0 ? Math.max(count / most, 0.03) : 0);
  return made;
}

export function ruleLine(guard, effect, verdict, target) {
  return element(
    "div",
    "rule",
    code(`${guard}: `),
    effect && [element("b", "", code(effect.words)), " "],
    verdict && [verdictBadge(verdict), " "],
    // A rule that gives an answer halts by itself.
    effect?.verb !== "halt" && element("span", "target", code("-> "), target),
  );
}

/** One stage of the way from a view to an action, as `Machine.way` gives it. */
export function passLine({ state, calls, rule }, view) {
  const guard = rule && (rule.exit ? `on ${rule.exit.words}` : rule.views.words);
  return [
    stateLink(state, calls, view),
    rule
      ? ruleLine(guard, rule.effect, rule.verdict, code(rule.next.name ?? rule.next.words))
      : element("div", "rule", code(`call ${state.entry.name}`)),
  ];
}
