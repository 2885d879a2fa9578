// Runs a long computation in slices, between which the page stays alive.
//
// A computation is a generator. It yields often, each time with the step that it has come to.

const SLICE_MILLISECONDS = 25;

export class Job {
  generator = null;
  /** What the computation has last yielded. */
  progress = 0;
  startedAt = 0;

  /** `onSlice` is called whenever the computation pauses or ends. */
  constructor(onSlice) {
    this.onSlice = onSlice;
    // Unlike a timer, a message is not delayed in a hidden tab.
    this.channel = new MessageChannel();
    this.channel.port1.onmessage = () => {
      this.isScheduled = false;
      this.work();
    };
  }

  get isRunning() {
    return this.generator !== null;
  }

  /** Replaces any computation that is still running. A short computation is over when this returns. */
  start(generator) {
    this.generator = generator;
    this.startedAt = performance.now();
    this.work();
  }

  stop() {
    this.generator = null;
    this.onSlice();
  }

  work() {
    const { generator } = this;
    const deadline = performance.now() + SLICE_MILLISECONDS;
    while (generator && generator === this.generator && performance.now() < deadline) {
      const { done, value } = generator.next();
      if (!done) this.progress = value;
      else if (generator === this.generator) this.generator = null;
    }
    if (this.isRunning && !this.isScheduled) this.channel.port2.postMessage(null);
    this.isScheduled ||= this.isRunning;
    this.onSlice();
  }
}
