// What the program did in one step, row by row. It follows `source_map/account.rs`.

/** After this many events, an account tells of a call only how it ends. */
const MAX_EVENTS = 100_000;

const changedGlobal = ({ site, result }) => (result === null ? null : (site.global ?? null));

export class Account {
  /** Each has a `depth`, the `site` of its statement or call, a `result`, `isContinued` and `reasons`. */
  rows = [];
  isAbridged = false;
  /** The procedures that are under way: the row of each one's `call`, and that of the `statement` that it is in. */
  frames = [{ call: null, statement: null }];
  /** The sites at which the step ended: its action or failure, and then the calls around that. */
  ending = [];
  told = 0;

  /** Unless it is to `unfold`, a call that ends within the step is one row. */
  constructor(explored, { open, events }, action, unfold) {
    Object.assign(this, { explored, action, unfold });
    for (const site of open) this.enter(site);
    for (const row of this.rows) row.isContinued = true;
    this.tell(events);
    this.dropIdleRows();
  }

  tell(events) {
    for (const { kind, site, value, trail, line } of events) {
      this.told++;
      if (kind === "omission") this.isAbridged = true;
      else if (kind === "done") this.finish(site, value);
      else if (kind === "return") this.leave(site, value);
      else if (kind === "call") this.call(site, this.explored.events(trail));
      else {
        if (kind === "action") this.finish(site, this.action);
        else this.fail(site, line);
        this.ending = [
          site,
          ...this.frames
            .slice(1)
            .map((frame) => frame.site)
            .reverse(),
        ];
      }
    }
  }

  call(site, events) {
    const isCut = this.told > MAX_EVENTS && events.length > 1;
    this.isAbridged ||= isCut;
    this.enter(site);
    this.tell(isCut ? events.slice(-1) : events);
  }

  fail(site, line) {
    const row = this.statement(site);
    const isOwn = row.site.kind === "assertion" && row.site.line === line;
    (isOwn ? row : this.add({ kind: "assertion", line, text: line.text }, row)).result = "false";
  }

  add(site, within) {
    const row = {
      depth: within ? within.depth + 1 : 0,
      site,
      result: null,
      isContinued: false,
      reasons: [],
      calls: [],
    };
    this.rows.push(row);
    return row;
  }

  /** The row of the statement that is under way, which begins now if there is none. */
  statement(site) {
    const frame = this.frames.at(-1);
    frame.statement ??= this.add(site, frame.call);
    return frame.statement;
  }

  finish(site, result) {
    const row = this.statement(site);
    row.result = result ?? row.result;
    this.frames.at(-1).statement = null;
  }

  enter(site) {
    const statement = this.statement(this.explored.sites[site.statement]);
    this.frames.push({ call: site.isWhole ? statement : this.add(site, statement), site, statement: null });
  }

  leave(site, result) {
    const reasons = site.kind === "end" ? [] : this.statement(site).calls.splice(0);
    if (site.kind !== "end") this.finish(site, result);
    // An account that begins in a called table does not know the caller.
    if (this.frames.length === 1) return;
    const { call, site: called } = this.frames.pop();
    if (result !== null) this.frames.at(-1).statement.calls.push(`${called.text} is ${result}`);
    call.result = result;
    if (this.unfold) return;
    // Of all that was done within the call, only the last assignment to each variable of a module stays.
    const changes = this.rows
      .splice(this.rows.lastIndexOf(call) + 1)
      .filter((row) => changedGlobal(row) !== null);
    const latest = new Map(changes.map((row) => [changedGlobal(row), row]));
    for (const row of changes)
      if (latest.get(changedGlobal(row)) === row) this.rows.push({ ...row, depth: call.depth + 1 });
    call.reasons = ["true", "false"].includes(result) ? reasons : [];
  }

  /** Drops the calls from earlier steps that did nothing in this one but come to their end. */
  dropIdleRows() {
    let nextDepth = 0;
    const isKept = ({ isContinued, result, depth }) => {
      if (isContinued && result === null && nextDepth <= depth) return false;
      nextDepth = depth;
      return true;
    };
    this.rows = this.rows.reverse().filter(isKept).reverse();
  }
}

export function resultInWords({ site, result, isContinued, reasons }) {
  const isIteration = site.kind === "iteration" && result !== null && result !== "done";
  const words = isIteration ? `${site.variable} = ${result}` : (result ?? (isContinued ? "(continued)" : ""));
  return reasons.length > 0 ? `${words} (${reasons.join(", ")})` : words;
}
