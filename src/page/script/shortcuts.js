// What each key does. The dialog in `body.html` lists them.

import { address } from "./address.js";
import { listenToKeys } from "./keys.js";
import { byId, onClick } from "./page.js";

const KEY_TURN = Math.PI / 24;
const KEY_ZOOM = 1.2;

export function bindShortcuts({ player, controls, stage, program, builder, refresh }) {
  const { camera } = stage;
  const click = (id) => () => byId(id).click();
  const showLayout = (index) => () => byId("layouts").children[index].click();
  const goToLine = (sign) => () => {
    const row = program.neighbour(sign);
    if (row) location.assign(address({ line: row.place }));
  };
  const actions = {
    " ": () => player.toggle(),
    arrowleft: () => player.nudge(-1),
    arrowright: () => player.nudge(1),
    arrowdown: () => player.nudge(-1, "tile"),
    arrowup: () => player.nudge(1, "tile"),
    home: () => player.goTo(0),
    end: () => player.goTo(player.run.lastKnown),
    n: ({ shiftKey }) => player.runToTarget(shiftKey ? -1 : 1),
    escape: () => (byId("help").open ? byId("help").close() : player.stop()),
    u: () => Object.assign(player, { unit: player.unit === "tile" ? "step" : "tile" }),
    "[": () => controls.changeSpeed(-1),
    "]": () => controls.changeSpeed(1),
    a: () => camera.orbit(-KEY_TURN, 0),
    d: () => camera.orbit(KEY_TURN, 0),
    w: () => camera.orbit(0, -KEY_TURN),
    s: () => camera.orbit(0, KEY_TURN),
    "+": () => camera.zoom(KEY_ZOOM),
    "=": () => camera.zoom(KEY_ZOOM),
    "-": () => camera.zoom(1 / KEY_ZOOM),
    r: () => stage.resetCamera(),
    c: () => {
      byId("colouring").selectedIndex ^= 1;
    },
    o: click("show-object"),
    t: click("show-trail"),
    l: click("show-links"),
    m: click("show-marks"),
    b: click("colour-blind"),
    p: click("png"),
    z: () => document.body.dataset.layout === "build" && builder.undo(),
    "/": () => byId("search").select(),
    j: goToLine(1),
    k: goToLine(-1),
    g: () => byId("place").checkVisibility() && byId("place").querySelector(".go-on")?.click(),
    1: showLayout(0),
    2: showLayout(1),
    3: showLayout(2),
    4: showLayout(3),
    "?": click("open-help"),
  };
  listenToKeys(actions, refresh);
  onClick("open-help", () => byId("help").showModal());
}
