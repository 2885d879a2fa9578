// Each program draws one shape many times: a face of a cell, a hexagon, or a ball.

const COMMON = `#version 300 es
precision highp float;
uniform mat3 turn;
uniform vec3 target;
uniform vec3 stretch;
const vec3 LIGHT = vec3(-0.40, 0.62, 0.675);
const vec2 SQUARE[4] = vec2[4](vec2(-1, -1), vec2(1, -1), vec2(1, 1), vec2(-1, 1));
vec4 project(vec3 point, vec3 shift) {
  vec3 seen = turn * point + shift - vec3((turn * target).xy, 0);
  return vec4(seen * stretch, 1);
}
`;

/** The fourth coordinate of a face is its direction; the fourth channel, how much light it gets. */
export const FACE_SHADERS = [
  `${COMMON}
uniform vec3 corners[48];
in vec4 place;
in vec4 colour;
out vec3 shade;
out vec2 within;
void main() {
  int first = 4 * int(place.w);
  vec3 normal = turn * normalize(corners[first] + corners[first + 2]);
  shade = colour.rgb * colour.a * (0.66 + 0.46 * max(dot(normal, LIGHT), 0.0));
  within = SQUARE[gl_VertexID];
  gl_Position = project(place.xyz + corners[first + gl_VertexID], vec3(0));
}`,
  `${COMMON}
in vec3 shade;
in vec2 within;
out vec4 pixel;
void main() {
  vec2 width = fwidth(within);
  vec2 pixelsFromEdge = (1.0 - abs(within)) / width;
  float edge = 1.0 - smoothstep(0.0, 1.2, min(pixelsFromEdge.x, pixelsFromEdge.y));
  // Edges fade on small faces, which they would turn black.
  float strength = 0.45 * (1.0 - smoothstep(0.1, 0.7, min(width.x, width.y)));
  pixel = vec4(mix(shade, vec3(0.11, 0.09, 0.19), edge * strength), 1);
}`,
];

/**
 * A cell of the plane. It is cut out of a square, in which its sides are 1 away from its centre.
 * If its fourth channel is 0, only its outline is drawn.
 */
export const HEXAGON_SHADERS = [
  `${COMMON}
in vec4 place;
in vec4 colour;
out vec4 shade;
out vec2 within;
void main() {
  shade = colour;
  within = 1.2 * SQUARE[gl_VertexID];
  gl_Position = project(place.xyz, vec3(within * sqrt(0.5), 0));
}`,
  `${COMMON}
in vec4 shade;
in vec2 within;
out vec4 pixel;
void main() {
  float width = fwidth(within.y);
  float outwards = max(abs(within.y), dot(abs(within), vec2(sqrt(0.75), 0.5)));
  if (outwards > 1.0 + 0.1 * width) discard;
  float edge = 1.0 - smoothstep(0.0, 1.5, (1.0 - outwards) / width);
  float strength = 0.55 * (1.0 - smoothstep(0.1, 0.7, width));
  if (shade.a == 0.0) pixel = vec4(shade.rgb, 1) * edge;
  else pixel = vec4(mix(shade.rgb, vec3(0.11, 0.09, 0.19), edge * strength), 1);
}`,
];

/** The fourth coordinate of a ball is its radius; the fourth channel, the share that is a white rim. */
export const BALL_SHADERS = [
  `${COMMON}
in vec4 place;
in vec4 colour;
out vec4 paint;
out vec2 within;
void main() {
  paint = colour;
  within = SQUARE[gl_VertexID];
  // A ball is a flat disc, set a little in front so that the cells beside it do not cut it.
  gl_Position = project(place.xyz, vec3(within, 1.8) * place.w);
}`,
  `${COMMON}
uniform float opacity;
in vec4 paint;
in vec2 within;
out vec4 pixel;
void main() {
  float radius = length(within);
  float blur = fwidth(radius);
  if (radius > 1.0) discard;
  vec3 normal = vec3(within, sqrt(1.0 - radius * radius));
  float lit = max(dot(normal, LIGHT), 0.0);
  vec3 shade = paint.rgb * (0.7 + 0.35 * lit) + 0.35 * pow(lit, 24.0);
  float rim = paint.a > 0.0 ? smoothstep(1.0 - paint.a - blur, 1.0 - paint.a, radius) : 0.0;
  pixel = vec4(min(mix(shade, vec3(1), rim), 1.0), 1) * opacity * min((1.0 - radius) / blur, 1.0);
}`,
];
