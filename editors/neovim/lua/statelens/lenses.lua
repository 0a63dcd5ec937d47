-- Keeps the lenses up to date, which Neovim 0.11 leaves to its user.
local M = {}

---@param client vim.lsp.Client
---@param buffer integer
local function refresh(client, buffer)
  -- `vim.lsp.codelens.refresh` does nothing while an earlier request is out, which would lose verdicts.
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  client:request('textDocument/codeLens', params, vim.lsp.codelens.on_lens, buffer)
end

---@param client vim.lsp.Client
function M.refresh_all(client)
  for buffer in pairs(client.attached_buffers) do
    if vim.lsp.codelens.enable then
      vim.lsp.codelens.enable(false, { bufnr = buffer })
      vim.lsp.codelens.enable(true, { bufnr = buffer })
    else
      refresh(client, buffer)
    end
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if vim.lsp.codelens.enable then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  refresh(client, buffer)
  -- The server publishes diagnostics after every edit.
  vim.api.nvim_create_autocmd('DiagnosticChanged', {
    group = vim.api.nvim_create_augroup('statelens.lenses.' .. buffer, {}),
    buffer = buffer,
    callback = function()
      if client.attached_buffers[buffer] and not client:is_stopped() then
        refresh(client, buffer)
      end
    end,
  })
end

return M
