// Starts `rhombot lsp` for .agent files. The colours come from the grammar, and need no server.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("rhombot").get("path", "rhombot");
  // A module that is not open can change too, as when git checks out another branch.
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.agent");
  context.subscriptions.push(fileEvents);
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "agent" }));
  client = new LanguageClient(
    "rhombot",
    { command, args: ["lsp"] },
    { documentSelector, synchronize: { fileEvents } },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install rhombot, or set rhombot.path.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
