// Connects the controls to the player, the scene and the panel.

import { byId, grouped, setText, unpackData } from "../../html/page.js";
import { Camera, clamp, steer } from "./camera.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { Renderer } from "./renderer.js";
import { Scene } from "./scene.js";
import { Timeline } from "./timeline.js";

/** In tiles or steps a second. */
const SPEEDS = [1, 3, 10, 30, 100, 300, 1000, 3000, 10000];
/** At the first speed, playing all tiles takes at most about this long. */
const PLAYING_SECONDS = 30;
/** A hidden tab gets no animation frames; it should not jump when it comes back. */
const LONGEST_TICK_SECONDS = 0.25;
const PNG_PIXEL_RATIO = 2;
const KEY_TURN = Math.PI / 24;
const KEY_ZOOM = 1.2;

const run = await unpackData();
const timeline = new Timeline(run.timeline);
const player = new Player(timeline);
const scene = new Scene(timeline, run);
const camera = new Camera(run, scene.points);
const panel = new Panel(run, timeline);
const canvas = byId("scene");
const speed = byId("speed");

let renderer = null;
let isStale = true;
let isScheduled = false;
let lastTick = null;

function startRenderer() {
  const gl = canvas.getContext("webgl2");
  renderer = gl && new Renderer(gl, run);
  setText("trouble", gl ? "" : "This browser offers no WebGL 2, so the scene cannot be drawn.");
  byId("png").disabled = !gl;
  refresh();
}

function redraw() {
  if (!isScheduled) requestAnimationFrame(tick);
  isScheduled = true;
}

/** Redraws after a change to more than the camera. */
function refresh() {
  isStale = true;
  redraw();
}

function tick(now) {
  isScheduled = false;
  const seconds = Math.min((now - (lastTick ?? now)) / 1000, LONGEST_TICK_SECONDS);
  if (player.playing && player.advance(seconds * speed.value)) isStale = true;
  lastTick = player.playing ? now : null;
  if (isStale) update();
  renderer?.draw(camera, devicePixelRatio);
  const viewpoint = camera.axes[2].map((value) => Math.round(100 * value) / 100);
  setText("viewpoint", run.isFlat ? "north is up" : `--view-from=${viewpoint}`);
  if (player.playing) redraw();
}

function update() {
  isStale = false;
  const look = {
    palette: run.palettes[byId("colour-blind").checked ? "colourBlind" : "standard"],
    colouring: byId("colouring").value,
    object: byId("show-object").checked,
    trail: byId("show-trail").checked,
    links: byId("show-links").checked && !timeline.isHeap,
    marks: byId("show-marks").checked,
  };
  scene.build(look, player.trail);
  if (run.isFlat) camera.fit(timeline.nodesSoFar);
  renderer?.load(scene);
  panel.show(look);
  Object.assign(byId("scrubber"), { max: player.stops.length - 1, value: player.position });
  byId("unit").value = player.unit;
  const verb = player.playing ? "Pause" : "Play";
  // Replacing the text under a pressed mouse button would lose the click in some browsers.
  if (byId("play").textContent !== verb) setText("play", verb);
}

function savePng() {
  // The drawing is gone once the browser has shown it, so it is made and read in one go.
  renderer.draw(camera, Math.max(PNG_PIXEL_RATIO, devicePixelRatio));
  const download = `rhombot-step-${timeline.step}.png`;
  Object.assign(document.createElement("a"), { download, href: canvas.toDataURL() }).click();
}

function scrubTo(position) {
  player.playing = false;
  player.goTo(position);
}

function changeSpeed(by) {
  speed.selectedIndex = clamp(speed.selectedIndex + by, 0, SPEEDS.length - 1);
}

const CONTROLS = [
  ["play", "click", () => player.toggle()],
  ["back", "click", () => player.nudge(-1)],
  ["forwards", "click", () => player.nudge(1)],
  ["scrubber", "input", ({ target }) => scrubTo(target.valueAsNumber)],
  ["unit", "input", ({ target }) => player.setUnit(target.value)],
  ["reset", "click", () => camera.reset()],
  ["png", "click", savePng],
];

const KEYS = {
  " ": () => player.toggle(),
  arrowleft: () => player.nudge(-1),
  arrowright: () => player.nudge(1),
  arrowdown: () => player.nudge(-1, "tile"),
  arrowup: () => player.nudge(1, "tile"),
  home: () => scrubTo(0),
  end: () => scrubTo(Infinity),
  u: () => player.setUnit(player.unit === "tile" ? "step" : "tile"),
  "[": () => changeSpeed(-1),
  "]": () => changeSpeed(1),
  a: () => camera.orbit(-KEY_TURN, 0),
  d: () => camera.orbit(KEY_TURN, 0),
  w: () => camera.orbit(0, -KEY_TURN),
  s: () => camera.orbit(0, KEY_TURN),
  "+": () => camera.zoom(KEY_ZOOM),
  "=": () => camera.zoom(KEY_ZOOM),
  "-": () => camera.zoom(1 / KEY_ZOOM),
  r: () => camera.reset(),
  c: () => {
    byId("colouring").selectedIndex ^= 1;
  },
  o: () => byId("show-object").click(),
  t: () => byId("show-trail").click(),
  l: () => byId("show-links").click(),
  m: () => byId("show-marks").click(),
  b: () => byId("colour-blind").click(),
  p: () => byId("png").click(),
};

/** Whether the focused control needs this key for itself. */
function belongsTo(target, key) {
  if (target.matches("select")) return [" ", "arrowup", "arrowdown"].includes(key);
  return key === " " && target.matches("button, summary, [type=checkbox]");
}

function onKey(event) {
  const key = event.key.toLowerCase();
  // Many keyboards need AltGr for brackets, and report it as Ctrl and Alt.
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
  if (isShortcut || !KEYS[key] || belongsTo(event.target, key)) return;
  event.preventDefault();
  KEYS[key]();
  refresh();
}

for (const [id, eventName, handle] of CONTROLS) {
  byId(id).addEventListener(eventName, (event) => {
    handle(event);
    refresh();
  });
}
byId("options").addEventListener("input", refresh);
document.addEventListener("keydown", onKey);
steer(camera, canvas, redraw);
new ResizeObserver(redraw).observe(canvas);
// Without this, a lost context is never restored.
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", startRenderer);

speed.append(...SPEEDS.map((value) => new Option(`${grouped(value)} a second`, value)));
speed.value = SPEEDS.find((value) => value * PLAYING_SECONDS >= player.stops.length) ?? SPEEDS.at(-1);
byId("unit").options[1].disabled = timeline.stepFrames.length === 0;
byId("colouring").value = run.colouring;
for (const id of ["show-object", "show-links"]) byId(id).parentElement.hidden = timeline.isHeap;
byId("show-marks").parentElement.hidden = run.isSuccess;
// Half a coating shows both object and tiles, and a heap is seen best before it is taken apart.
// Of any other run, the end matters most.
player.goTo({ coated: player.stops.length >> 1, aligned: 0 }[run.outcome] ?? Infinity);
startRenderer();
