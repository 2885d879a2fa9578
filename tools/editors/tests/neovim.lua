-- Edits a program in Neovim as a user would, and checks what Neovim makes of the server's answers.
-- vim.test.mjs runs this in an empty folder. It prints "passed", or else Neovim exits with an error.

local PATIENCE_MS = 60000

local function set_line(number, text)
  vim.api.nvim_buf_set_lines(0, number - 1, number, true, { text })
end

--- Puts the cursor on the first occurrence of a text.
local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
end

local function ask(method, params)
  params = params or vim.lsp.util.make_position_params(0, "utf-16")
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE_MS)))
  return assert(answer.result, vim.inspect(answer))
end

local function wait_for(what, find)
  assert(vim.wait(PATIENCE_MS, function() return find() and true or false end, 10), "no " .. what)
  return find()
end

local function diagnostic(buffer, words)
  return wait_for(words, function()
    return vim.tbl_filter(function(it) return it.message:find(words, 1, true) end, vim.diagnostic.get(buffer))[1]
  end)
end

local function same(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

--- The labels of the hints, by line.
local function hints()
  local range = { start = { line = 0, character = 0 }, ["end"] = { line = vim.fn.line("$"), character = 0 } }
  local labels = {}
  for _, hint in ipairs(ask("inlayHint", { textDocument = { uri = vim.uri_from_bufnr(0) }, range = range })) do
    labels[hint.position.line + 1] = hint.label
  end
  return labels
end

vim.fn.writefile({ "const FIRST = N" }, "ways.agent")
vim.fn.writefile({
  "use plane",
  "use ways",
  "proc main() {",
  "    var way = ways.FIRST",
  "    phase WALK {",
  "        while is_tiled(way) { move way; way = plane.turn(way, 1) }",
  '        assert true, "größe 🐍"; halt way',
  "        take",
  "    }",
  "}",
}, "my walker.agent")
vim.o.hidden = true
vim.cmd("edit my\\ walker.agent")
local program = vim.api.nvim_get_current_buf()

-- Neovim counts columns in bytes, whatever unit it has agreed on with the server.
local warning = diagnostic(program, "answers the word `way`")
same(vim.fn.getline(warning.lnum + 1):sub(warning.col + 1, warning.end_col), "way")
same(diagnostic(program, "this line is dead").lnum + 1, 8)
same(hints()[6], "6 states")
if vim.lsp.inlay_hint then
  wait_for("inlay hint", function() return vim.lsp.inlay_hint.get({ bufnr = program })[1] end)
end

local outline = ask("documentSymbol", { textDocument = { uri = vim.uri_from_bufnr(0) } })
same({ outline[1].name, outline[1].children[1].name }, { "main", "WALK" })

go_to("turn(")
local hover = ask("hover").contents.value
assert(hover:find("# Turns `d` clockwise") and hover:find("fn turn") and hover:find("6 states"), hover)
vim.lsp.buf.definition()
wait_for("jump", function() return vim.fn.expand("%:t") == "plane.agent" end)
same(vim.fn.expand("<cword>"), "turn")

-- A module that is not saved counts as it stands in the editor.
vim.cmd("edit ways.agent")
set_line(1, "const SECOND = N")
diagnostic(program, "the module `ways` has no `FIRST`")
set_line(1, "const FIRST = N")

vim.api.nvim_set_current_buf(program)
set_line(7, "    move plane.")
diagnostic(program, "expected a name")
local offered = ask("completion", { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 6, character = 15 } })
same(vim.tbl_map(function(item) return item.label end, offered), { "RING", "turn" })

set_line(7, "    take")
same(diagnostic(program, "illegal").lnum + 1, 8)

io.stdout:write("passed\n")
vim.cmd("qall!")
