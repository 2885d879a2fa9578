// Shortcuts, on any keyboard layout.

/** The signs of a US keyboard on keys that have letters in other scripts. */
const SIGNS_BY_CODE = { BracketLeft: "[", BracketRight: "]", Slash: "/", Minus: "-", Equal: "=" };

/** The shortcut that a key stands for, in lower case, or null if the key is meant for the browser. */
function shortcutOf(event) {
  const { key, code, ctrlKey, altKey, metaKey } = event;
  // Many layouts type a sign such as [ with Option, or with AltGr, which Windows reports as Ctrl and Alt.
  const isTypedSign = /^[!-/:-@[-`{-~]$/.test(key) && (altKey || event.getModifierState("AltGraph"));
  if (metaKey || ((ctrlKey || altKey) && !isTypedSign)) return null;
  // A letter of another script goes by the place of its key. Cyrillic layouts have a full stop for the slash.
  const isForeign = /^[\p{L}\p{M}]+$/u.test(key) && !/\p{Script=Latin}/u.test(key);
  if (!isForeign && !(key === "." && code === "Slash")) return key.toLowerCase();
  return SIGNS_BY_CODE[code] ?? code.replace(/^Key/, "").toLowerCase();
}

/** Whether the focused control needs this key for itself. */
function belongsTo(target, key) {
  if (target.matches("textarea, input:not([type=checkbox], [type=radio], [type=range])")) return true;
  if (target.matches("select, [type=radio]")) return [" ", "arrowup", "arrowdown"].includes(key);
  // Long texts are scrolled with these.
  if (target.closest("#place")) return [" ", "arrowup", "arrowdown", "home", "end"].includes(key);
  return key === " " && target.matches("button, summary, [type=checkbox]");
}

/** `actions` has a function for each shortcut, which is given the event. `onDone` follows each. */
export function listenToKeys(actions, onDone) {
  document.addEventListener("keydown", (event) => {
    const key = shortcutOf(event);
    if (!Object.hasOwn(actions, key) || belongsTo(event.target, key)) return;
    event.preventDefault();
    actions[key](event);
    onDone();
  });
}
