// Which world the page runs the machine in: the one that it was written with, or one that the reader has built.

import { Job } from "../jobs.js";
import { counted } from "../page.js";
import { Run } from "../run/run.js";
import { Plan, sitesApart, UNSAVED } from "./plan.js";

export class Worlds {
  /** Null stands for the world that the page was written with. */
  plan = null;
  /** The latest plan that was too large for the address, to which the back button can still lead. */
  unsaved = null;
  isStopped = false;

  /** `onRun` gets each new run, and whether its world is a new one rather than a small change. */
  constructor(original, { onRun, onProgress, onOutcome }) {
    Object.assign(this, { original, onRun, onOutcome });
    this.job = new Job(onProgress);
  }

  /** Goes to the world of an address. Says what is wrong, if it cannot. */
  open(text) {
    if (text === this.run?.inAddress) return null;
    const plan =
      text === UNSAVED ? this.unsaved : text && Plan.fromAddress(text, this.original.world.machine);
    this.enter(plan || null, true);
    if (plan || !text) return null;
    const fault = text === UNSAVED ? "was too large for the address" : "in the address cannot be read";
    return `The world ${fault}, so this is the one that the page was written with.`;
  }

  enter(plan, isNew) {
    Object.assign(this, { plan, isStopped: false, run: plan ? new Run(plan.toWorld()) : this.original });
    const { run } = this;
    run.inAddress = plan?.toAddress() ?? null;
    if (run.inAddress === UNSAVED) this.unsaved = plan;
    const apart = plan ? sitesApart(run.world) : [];
    if (apart.length > 0) {
      const part = run.world.isHeap ? "tile" : "node";
      const reason = `the world is not connected: no chain of neighbours leads to the ${counted(apart.length, `marked ${part}`)}, so the machine does not run`;
      run.conclude(
        { name: "not connected", reason, isSuccess: false, steps: 0, lastStep: 0, flaws: { apart } },
        [],
        [],
      );
    }
    this.job.stop();
    this.onRun(run, isNew);
    if (!run.outcome) this.job.start(this.compute(run));
  }

  *compute(run) {
    yield* run.compute(() => this.isStopped);
    this.onOutcome();
  }

  stop() {
    this.isStopped = true;
  }
}
