-- Finds the server and asks it things.
local M = {}

---@param message string
function M.warn(message)
  vim.notify('statelens: ' .. message, vim.log.levels.WARN)
end

---@return string
function M.binary()
  local command = vim.lsp.config.statelens.cmd
  return type(command) == 'table' and command[1] or 'statelens'
end

---@return string? problem why the server cannot start
function M.problem()
  if vim.fn.executable(M.binary()) == 0 then
    return ('`%s` was not found; run `cargo install --path .` in the statelens repository, or see :help statelens-setup')
      :format(M.binary())
  end
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = 'statelens', bufnr = buffer })[1]
end

--- Tells the user of any failure.
---@param buffer integer
---@param method string
---@param params table gets the buffer as its `textDocument`
---@param on_result? fun(result: any)
function M.request(buffer, method, params, on_result)
  local client = M.client(buffer)
  if not client then
    return M.warn(M.problem() or 'no server is attached to this buffer; open a model, or see :checkhealth statelens')
  end
  params.textDocument = { uri = vim.uri_from_bufnr(buffer) }
  client:request(method, params, function(failure, result)
    if failure then
      M.warn(failure.message)
    elseif on_result then
      on_result(result)
    end
  end, buffer)
end

return M
