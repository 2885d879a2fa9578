// The picture of the world, with its options, its legend and its camera.

import { byId, download, grouped, onClick, setText } from "../page.js";
import { flawsOf } from "../run/outcome.js";
import { linksOf, surfaceOf } from "../run/surface.js";
import { levelOf } from "../run/world.js";
import { Camera } from "./camera.js";
import { showLegend } from "./legend.js";
import { pick } from "./picking.js";
import { Renderer } from "./renderer.js";
import { Scene } from "./scene.js";
import { steer } from "./steer.js";

const PNG_PIXEL_RATIO = 2;
/** Room for the cells around the outermost nodes, and for the agent on top of them. */
const BORDER = 2;
const FLAT_BORDER = 1.2;
/** While a world is built, there is room for more nodes around it. */
const BUILDING_BORDER = 5;

const isChecked = (id) => byId(id).checked;

export class Stage {
  camera = new Camera();
  canvas = byId("scene");
  isBuilding = false;
  /** The site that a click would act on, or null. */
  pointed = null;

  /** `onPick` gets what was clicked and the event. `siteOf` tells which site such a click would act on. */
  constructor({ look, palettes, directions }, { onPick, siteOf, onLook }) {
    Object.assign(this, { poses: look.poses, palettes, directions });
    this.scene = new Scene(look.mostFaintMarks);
    byId("colouring").value = look.colouring;
    byId("flat").checked = look.isFlat;
    byId("display").addEventListener("input", onLook);
    onClick("reset", () => this.resetCamera());
    onClick("png", () => this.savePng());
    const hovered = (event) => {
      const picked = event && this.isBuilding ? this.pick(event) : null;
      const site = picked && siteOf(picked);
      if (site === this.pointed) return;
      this.pointed = site;
      onLook();
    };
    const clicked = (event) => {
      const picked = this.pick(event);
      if (picked) onPick(picked, event);
    };
    steer(this.camera, this.canvas, { moved: () => this.redraw(), clicked, hovered });
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    // Without this, a lost context is never restored.
    this.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.canvas.addEventListener("webglcontextrestored", () => {
      this.startRenderer();
      onLook();
    });
    this.startRenderer();
  }

  startRenderer() {
    const gl = this.canvas.getContext("webgl2");
    this.renderer = gl && new Renderer(gl, this.directions);
    setText("trouble", gl ? "" : "This browser offers no WebGL 2, so the world cannot be drawn.");
    byId("png").disabled = !gl;
  }

  get palette() {
    return this.palettes[isChecked("colour-blind") ? "colourBlind" : "standard"];
  }

  get isFlat() {
    return this.isPlanar && isChecked("flat");
  }

  /** While a world is built, the camera stays put unless the world is new. */
  setRun(run, isNew) {
    const { scene, camera } = this;
    const { nodes, isHeap } = run.world;
    const before = scene.origin;
    scene.setRun(run);
    // The picture stays where it is, although its origin moves with the start.
    if (before) camera.centre = camera.centre.map((value, axis) => value + before[axis] - scene.origin[axis]);
    this.moment = this.pointed = null;
    this.isPlanar = isHeap && nodes.every((node) => levelOf(node) === levelOf(nodes[0]));
    byId("flat").parentElement.hidden = !this.isPlanar;
    for (const id of ["show-object", "show-links"]) byId(id).parentElement.hidden = isHeap;
    if (isNew || !this.isBuilding) this.isFramed = false;
  }

  setBuilding(isBuilding) {
    if (isBuilding !== this.isBuilding) Object.assign(this, { isBuilding, isFramed: false, pointed: null });
  }

  resetCamera() {
    if (!this.moment) return;
    this.camera.setPose(this.poses[this.isFlat ? "flat" : "space"]);
    this.frame();
    this.redraw();
  }

  /** Frames the start and the end. In the plane it follows the step, since a heap may end much longer than it began. */
  frame() {
    const { scene, camera, isBuilding, isFlat } = this;
    const { world, laid } = scene.run;
    const later = isBuilding ? [] : isFlat ? scene.filled : laid.sites;
    const points = [...world.nodes.keys(), world.start, ...later].map((site) => scene.point(site));
    const border = isBuilding ? BUILDING_BORDER : isFlat ? FLAT_BORDER : BORDER;
    const span = (pick, by) =>
      [0, 1, 2].map((axis) => points.reduce((best, point) => pick(best, point[axis]), 0) + by);
    this.box = [span(Math.min, -BORDER), span(Math.max, BORDER)];
    // A frame that has been widened for an agent who strayed holds for this step only.
    this.isFramed = !this.hasStrayed;
    camera.fit(this.isFramed && !isFlat ? points : [...points, scene.point(this.moment.agent)], border);
  }

  get hasStrayed() {
    const [low, high] = this.box;
    return this.scene.point(this.moment.agent).some((value, axis) => value < low[axis] || value > high[axis]);
  }

  /** `trail` lists the agent's latest sites, and `target` is a site to mark, or null. */
  show(moment, trail, target) {
    const { scene, camera, palette, isFlat, isBuilding } = this;
    const { world, outcome, last } = scene.run;
    const { cells } = moment;
    const colouring = isBuilding && world.isHeap ? "type" : byId("colouring").value;
    const look = { palette, isFlat, colouring, object: isChecked("show-object"), grid: isBuilding };
    this.moment = moment;
    scene.buildCells(look, moment);

    const hasFailed = outcome?.isSuccess === false;
    const flaws = hasFailed && moment.step === last ? (outcome.flaws ?? flawsOf(world, cells)) : {};
    const marks = Object.entries(isChecked("show-marks") ? flaws : {})
      .filter(([, sites]) => sites.length > 0)
      .map(([flaw, sites]) => ({
        name: `${grouped(sites.length)} ${flaw}`,
        colour: palette[flaw] ?? palette.untiled,
        sites,
      }));
    if (target !== null) marks.push({ name: "node to run to", colour: palette.link, sites: [target] });
    const pointed = this.pointed === null ? [] : [[palette.link, [this.pointed]]];
    const links = this.findLinks(world, cells);
    scene.buildBalls(look, moment, {
      marks: [...marks.map(({ colour, sites }) => [colour, sites]), ...pointed],
      links: links ?? [],
      trail: isChecked("show-trail") && moment.step > 0 ? trail : [],
    });
    this.renderer?.load(scene);
    byId("show-marks").parentElement.hidden = !hasFailed;
    showLegend(world, cells, look, links ? [...marks, { name: "link", colour: palette.link }] : marks);

    camera.depth = scene.depth;
    if (camera.isFlat !== isFlat) this.resetCamera();
    else if (!this.isFramed || (!isBuilding && (isFlat || this.hasStrayed))) this.frame();
    this.draw();
  }

  /** The links if they are to be shown, with a note about them. */
  findLinks(world, cells) {
    const isAsked = isChecked("show-links") && !world.isHeap;
    const links = isAsked && surfaceOf(world) ? linksOf(surfaceOf(world), cells) : null;
    const note = links
      ? `Links: ${grouped(links.length)}. A link is an empty node whose empty neighbours fall into two or more stretches. These are the links of the real surface, not of a subdivided one.`
      : "This object has narrow holes, so it has no surface and no links.";
    setText("links-note", isAsked && note);
    return links;
  }

  redraw() {
    if (!this.isScheduled) requestAnimationFrame(() => this.draw());
    this.isScheduled = true;
  }

  draw() {
    const { camera, scene, moment } = this;
    this.isScheduled = false;
    if (!moment) return;
    this.renderer?.draw(camera, devicePixelRatio);
    const level = levelOf(scene.point(moment.agent));
    const flatWords = level === 0 ? "north is up" : `the agent is ${level > 0 ? "above" : "below"} the plane`;
    const viewpoint = camera.axes[2].map((value) => Math.round(100 * value) / 100);
    setText("viewpoint", camera.isFlat ? flatWords : `--view-from=${viewpoint}`);
  }

  pick({ offsetX, offsetY }) {
    const { camera, canvas } = this;
    const point = camera.pointAt(offsetX, offsetY, canvas.clientWidth, canvas.clientHeight);
    return this.moment ? pick(this.scene, camera, point, this.directions) : null;
  }

  savePng() {
    // The drawing is gone once the browser has shown it, so it is made and read in one go.
    this.renderer.draw(this.camera, Math.max(PNG_PIXEL_RATIO, devicePixelRatio));
    download(`rhombot-step-${this.moment.step}.png`, this.canvas.toDataURL());
    this.redraw();
  }
}
