// Retakes the pictures of the page in docs/images: `tools/browser/check BINARY docs/images screenshots.js`.

import { test } from "node:test";
import { rhombot, run, visit } from "./support.js";

/** Two rings of tiles in the plane, each around a hole. */
const RINGS = "0,0,0_0,0,0_0,1,-1_1,1,-2_2,0,-2_2,-1,-1_1,-1,0_3,0,-3_4,-1,-3_4,-2,-2_3,-2,-1_-1,0,1_-1,-1,2";

test("the pictures of the manual", async () => {
  const settle = (reader) => reader.settle();
  run("snake ball:5");
  await visit("replay", settle);
  await visit(
    "debugger",
    (reader) => reader.page.click(".row:has-text('move ahead') .number").then(() => reader.settle()),
    "#show=debug&step=500",
  );
  rhombot("inspect", "snake", "--html=page.html");
  await visit("explorer", settle, "#state=EXTEND.2(SW)&view=0.0.0.0.0.0.0.0.0.2.1.1.0&step=1000");
  rhombot("inspect", "line", "--html=page.html");
  await visit(
    "builder",
    (reader) => reader.page.click("#dimensions").then(() => reader.settle()),
    `#show=build&world=${RINGS}`,
  );
});
