// Retakes the pictures of the page in docs/images: `tools/browser/check BINARY docs/images screenshots.js`.

import { test } from "node:test";
import { rhombot, run, visit } from "./support.js";

/** Two rings of tiles in the plane, each around a hole. */
const RINGS = "0,0,0_0,0,0_0,1,-1_1,1,-2_2,0,-2_2,-1,-1_1,-1,0_3,0,-3_4,-1,-3_4,-2,-2_3,-2,-1_-1,0,1_-1,-1,2";

/** Takes a picture after `prepare`, in a window that has room for the whole panel. */
function picture(name, fragment, prepare = () => {}) {
  const use = async (reader) => {
    await reader.page.setViewportSize({ width: 1280, height: 860 });
    await prepare(reader.page);
    await reader.settle();
  };
  return visit(name, use, fragment);
}

test("the pictures of the manual", async () => {
  run("snake ball:5");
  await picture("replay", "");
  await picture("debugger", "#show=debug&step=500", (page) =>
    page.click(".row:has-text('move ahead') .number"),
  );
  rhombot("inspect", "snake", "--html=page.html");
  await picture("explorer", "#state=EXTEND.2(SW)&view=0.0.0.0.0.0.0.0.0.2.1.1.0&step=1000", (page) =>
    page.evaluate(() => document.getElementById("listing").scrollTo(0, 1000)),
  );
  rhombot("inspect", "line", "--html=page.html");
  await picture("builder", `#show=build&world=${RINGS}`, (page) => page.click("#dimensions"));
});
