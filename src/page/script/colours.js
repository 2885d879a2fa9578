// Colours are [red, green, blue], each from 0 to 255.

export const WHITE = [255, 255, 255];
const BLACK = [0, 0, 0];

export const mix = (from, to, share) => from.map((value, index) => value + (to[index] - value) * share);
export const css = (colour) => `rgb(${colour.map(Math.round).join(" ")})`;

/** Black or white, whichever is easier to read on the colour. */
export const inkOn = ([red, green, blue]) => (0.3 * red + 0.59 * green + 0.11 * blue > 125 ? BLACK : WHITE);

export function byOrder({ order }, share) {
  const position = share * (order.length - 1);
  const stop = Math.min(Math.floor(position), order.length - 2);
  return mix(order[stop], order[stop + 1], position - stop);
}

export const byType = ({ types }, type) => types[type % types.length];
