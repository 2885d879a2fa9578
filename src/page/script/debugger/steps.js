// Lists the steps of the run that pass a state or a line, for the place that shows it.

import { address, placeOfStep } from "../address.js";
import { button, link, quiet, section } from "../explorer/parts.js";
import { Job } from "../jobs.js";
import { element, grouped } from "../page.js";
import { Cursor } from "../run/cursor.js";

const STEPS_LISTED = 8;
/** The search goes through so many steps before the reader asks for more. */
const STEPS_SEARCHED_UNASKED = 1_000_000;

export class StepLists {
  job = new Job(() => this.showProgress?.());

  constructor(player) {
    this.player = player;
  }

  /** Ends the search for the place that was shown before. */
  stop() {
    this.showProgress = null;
    this.job.stop();
  }

  section(target) {
    const { player, job } = this;
    const { run } = player;
    const cursor = new Cursor(run[target.on]);
    const { execution } = cursor;
    const [list, status] = [element("span", "steps"), quiet()];
    function* search(last) {
      for (let found = 0; found < STEPS_LISTED; found++) {
        if (!(yield* cursor.advance(Math.min(last, run.last), target.isPassed))) return;
        const step = link(placeOfStep(run, execution.steps), "name", grouped(execution.steps));
        step.addEventListener("click", () => Object.assign(player, { target }));
        list.append(step);
      }
    }
    const more = button("", "more", () => (job.isRunning ? job.stop() : job.start(search(Infinity))));
    const runTo = (sign) => {
      player.target = target;
      // The search starts once the debugger shows, which would otherwise go back to the step in the address.
      addEventListener("hashchange", () => player.runToTarget(sign), { once: true });
      location.assign(address({ show: "debug" }));
    };
    this.showProgress = () => {
      const isOver = execution.end || execution.steps >= run.last;
      const isFruitless = list.children.length === 0;
      const extent = job.isRunning || isFruitless ? `up to step ${grouped(execution.steps)}` : "";
      status.textContent = `${isFruitless ? "None" : ""} ${isOver ? "" : extent}`;
      more.hidden = isOver;
      more.textContent = job.isRunning ? "Stop" : "More";
    };
    job.start(search(STEPS_SEARCHED_UNASKED));
    const runButtons = [
      button("‹ Previous", "more", () => runTo(-1)),
      button("Next ›", "more", () => runTo(1)),
    ];
    const heading = ["Steps of this run that pass it", element("span", "run-to", runButtons)];
    return section(heading, element("div", "found", list, status, more));
  }
}
