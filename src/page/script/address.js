// The fragment of the page's address says what the page shows, so links and the back button are the browser's own.

/** Browsers refuse to change the address much more often. */
const PAUSE_MILLISECONDS = 200;

/** The fragment that the page shows. The address is ahead of it for a moment after a link is followed. */
let shownFragment = null;

/** The fragment for a place, such as `{ line: "snake.agent:19" }`. Lists repeat their key. */
export function address(place) {
  const encoded = (value) => encodeURIComponent(value).replaceAll("%3A", ":").replaceAll("%2C", ",");
  const pairs = Object.entries(place).flatMap(([key, values]) =>
    [values ?? []].flat().map((value) => `${key}=${encoded(value)}`),
  );
  return `#${pairs.join("&")}`;
}

export const currentQuery = () => new URLSearchParams(location.hash.slice(1));

/** The present place with some keys changed. A key is removed if its value is missing. */
function amended(changes) {
  const query = currentQuery();
  return address({
    ...Object.fromEntries([...query.keys()].map((key) => [key, query.getAll(key)])),
    ...changes,
  });
}

/** Changes the address without a new entry in the history, and without showing it anew. */
export function amend(changes) {
  const fragment = amended(changes);
  if (fragment !== location.hash) history.replaceState(history.state, "", fragment);
  shownFragment = location.hash;
}

/** Calls `show` with the keys of the address, now and whenever the reader goes to another. */
export function onNavigation(show) {
  const navigate = () => {
    shownFragment = location.hash;
    show(currentQuery());
  };
  addEventListener("hashchange", navigate);
  navigate();
}

/** A step of a run, in the debugger. */
export const placeOfStep = (run, step) => ({ show: "debug", world: run.inAddress, step });

/** A function that amends the address by what `changes` gives: at once, or after a pause if it has just done so. */
export function following(changes) {
  let [isPausing, isDue] = [false, false];
  const follow = () => {
    isDue = isPausing;
    if (isPausing || location.hash !== shownFragment) return;
    amend(changes());
    isPausing = true;
    setTimeout(() => {
      isPausing = false;
      if (isDue) follow();
    }, PAUSE_MILLISECONDS);
  };
  return follow;
}
