-- Starts `rhombot lsp` in Neovim. Vim does not read this file.
-- If rhombot is not on the PATH, set `vim.g.rhombot_path`.

local binary = vim.g.rhombot_path or "rhombot"
if vim.fn.executable(binary) == 0 then
  vim.notify_once("rhombot is not on the PATH; install it, or set g:rhombot_path", vim.log.levels.WARN)
  return
end

-- One server takes all buffers, so that a program sees the unsaved text of its modules.
local config = { name = "rhombot", cmd = { binary, "lsp" } }
if vim.lsp.start then
  vim.lsp.start(config, {
    reuse_client = function(client)
      return client.name == config.name
    end,
  })
else
  -- Neovim 0.7 neither shares a server by itself nor connects it to CTRL-] and CTRL-X CTRL-O.
  if not vim.lsp.get_client_by_id(vim.g.rhombot_client or 0) then
    vim.g.rhombot_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.rhombot_client)
  vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
end

-- The states beside each line. Neovim has had inlay hints since 0.10.
if vim.lsp.inlay_hint then
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
end
