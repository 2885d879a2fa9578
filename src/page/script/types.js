// The tile types of a machine, with their names, and the controls that choose one.

import { clamp, element } from "./page.js";

/** A type is a number with one digit for each field, the first field lowest. */
export class TileTypes {
  constructor({ count, fields, isEnum }) {
    Object.assign(this, { count, fields, isEnum });
    this.strides = [1];
    for (const { values } of fields) this.strides.push(this.strides.at(-1) * values.length);
    this.named = fields.length > 0 ? this.strides.at(-1) : 0;
  }

  digit(type, field) {
    return Math.floor(type / this.strides[field]) % this.fields[field].values.length;
  }

  withDigit(type, field, digit) {
    return type + (digit - this.digit(type, field)) * this.strides[field];
  }

  name(type) {
    if (type >= this.named) {
      // A name wins over a number, so a number that is also a name gets zeros in front.
      let digits = `${type}`;
      while (this.isEnum && this.fields[0].values.includes(digits)) digits = `0${digits}`;
      return digits;
    }
    const words = this.fields.map(({ name, values }, field) => {
      const value = values[this.digit(type, field)];
      return this.isEnum ? value : `${name}=${value}`;
    });
    return words.join(" ");
  }

  passes(type, { mask, value, field, excludes, ranges }) {
    if (!ranges) return (type & mask) === value;
    if (field !== null && type >= this.named) return false;
    const tested = field === null ? type : this.digit(type, field);
    return ranges.some(({ start, end }) => start <= tested && tested <= end) !== excludes;
  }

  /** The type that a `place` or a `retype` makes of `old`. It may be one that the machine lacks. */
  changed(old, { set, clear, fields, to }) {
    if (!fields) return (old & ~clear) | set;
    const overwrite = (type, _, field) =>
      (fields >> field) & 1 ? this.withDigit(type, field, this.digit(to, field)) : type;
    return this.fields.reduce(overwrite, old);
  }
}

/**
 * A menu for each field of a type or, if some types have no name, a box for its number. `current` gives the
 * type. `onChoice` gets the new one, and whether the controls show it: a choice beyond the last type is cut.
 */
export function typeControl(types, owner, current, onChoice) {
  const control = (made, label, value, chosen) => {
    Object.assign(made, { value, ariaLabel: `${label} of ${owner}` });
    made.addEventListener("change", () => {
      const type = clamp(chosen(Math.trunc(made.value)), 0, types.count - 1);
      onChoice(type, type === chosen(Number(made.value)));
    });
    return made;
  };
  if (types.named < types.count) {
    const input = Object.assign(element("input", ""), { type: "number", min: 0, max: types.count - 1 });
    return [control(input, "type", current(), (typed) => typed)];
  }
  return types.fields.map(({ name, values }, field) => {
    const options = values.map(
      (value, digit) => new Option(types.isEnum ? value : `${name}=${value}`, digit),
    );
    const chosen = (digit) => types.withDigit(current(), field, digit);
    return control(element("select", "", options), name, types.digit(current(), field), chosen);
  });
}
