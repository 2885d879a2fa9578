// Draws faces and balls with WebGL 2.

import { grown } from "../page.js";
import { BALL_SHADERS, FACE_SHADERS, HEXAGON_SHADERS } from "./shaders.js";

/** How strongly a ball shows through what hides it. */
const GHOST_OPACITY = 0.45;

/** A list of shapes, each with four coordinates and four channels; see the shaders. */
export class Batch {
  count = 0;
  places = new Float32Array(1024);
  colours = new Uint8ClampedArray(1024);

  add(point, fourthCoordinate, colour, fourthChannel) {
    const at = 4 * this.count++;
    if (at === this.places.length) {
      [this.places, this.colours] = [grown(this.places, 2 * at), grown(this.colours, 2 * at)];
    }
    for (let axis = 0; axis < 3; axis++) {
      this.places[at + axis] = point[axis];
      this.colours[at + axis] = colour[axis];
    }
    this.places[at + 3] = fourthCoordinate;
    this.colours[at + 3] = 255 * fourthChannel;
  }
}

/** A program of the graphics card, with the shapes that it is to draw. */
class Shapes {
  constructor(gl, sources) {
    this.gl = gl;
    this.count = 0;
    this.program = gl.createProgram();
    for (const [index, kind] of [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].entries()) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, sources[index]);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) {
      throw new Error(gl.getProgramInfoLog(this.program));
    }
    this.attributes = gl.createVertexArray();
    gl.bindVertexArray(this.attributes);
    this.places = this.attribute("place", gl.FLOAT);
    this.colours = this.attribute("colour", gl.UNSIGNED_BYTE);
  }

  attribute(name, type) {
    const { gl } = this;
    const [buffer, location] = [gl.createBuffer(), gl.getAttribLocation(this.program, name)];
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, 4, type, type !== gl.FLOAT, 0, 0);
    gl.vertexAttribDivisor(location, 1);
    return buffer;
  }

  uniform(name) {
    this.gl.useProgram(this.program);
    return this.gl.getUniformLocation(this.program, name);
  }

  load(batch) {
    const { gl } = this;
    this.count = batch.count;
    for (const name of ["places", "colours"]) {
      gl.bindBuffer(gl.ARRAY_BUFFER, this[name]);
      gl.bufferData(gl.ARRAY_BUFFER, batch[name].subarray(0, 4 * batch.count), gl.DYNAMIC_DRAW);
    }
  }

  draw(camera, count = this.count) {
    const { gl } = this;
    const { width, height } = gl.canvas;
    const scale = 2 * camera.scale(width, height);
    gl.uniformMatrix3fv(this.uniform("turn"), true, camera.axes.flat());
    gl.uniform3fv(this.uniform("target"), camera.target);
    gl.uniform3f(this.uniform("stretch"), scale / width, scale / height, -0.5 / camera.depth);
    gl.bindVertexArray(this.attributes);
    gl.drawArraysInstanced(gl.TRIANGLE_FAN, 0, 4, count);
  }
}

export class Renderer {
  constructor(gl, directions) {
    this.gl = gl;
    this.faces = new Shapes(gl, FACE_SHADERS);
    this.hexagons = new Shapes(gl, HEXAGON_SHADERS);
    this.balls = new Shapes(gl, BALL_SHADERS);
    const halves = directions.flatMap(({ face }) => face.flat());
    gl.uniform3fv(
      this.faces.uniform("corners"),
      halves.map((half) => half / 2),
    );
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  load({ faces, balls, ghosts, isFlat }) {
    this.cells = isFlat ? this.hexagons : this.faces;
    this.cells.load(faces);
    this.balls.load(balls);
    this.ghosts = ghosts;
  }

  draw(camera, pixelRatio) {
    const { gl } = this;
    const { canvas } = gl;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.ceil(side * pixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.disable(gl.BLEND);
    this.cells?.draw(camera);

    gl.enable(gl.BLEND);
    gl.disable(gl.DEPTH_TEST);
    gl.uniform1f(this.balls.uniform("opacity"), GHOST_OPACITY);
    this.balls.draw(camera, this.ghosts);
    gl.enable(gl.DEPTH_TEST);
    gl.uniform1f(this.balls.uniform("opacity"), 1);
    this.balls.draw(camera);
  }
}
