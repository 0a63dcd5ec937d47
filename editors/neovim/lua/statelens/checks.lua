-- Starts checks, and reports how they go.
local server = require('statelens.server')

local M = {}

---@class statelens.Status
---@field uri string
---@field state 'running'|'finished'|'cancelled'|'failed'
---@field message string
---@field properties string[]

---@param buffer integer
---@param command string
---@param argument table
local function execute(buffer, command, argument)
  server.request(buffer, 'workspace/executeCommand', { command = command, arguments = { argument } })
end

---@param flags? string
function M.check(flags)
  local buffer, line = vim.api.nvim_get_current_buf(), vim.fn.line('.') - 1
  local argument = { uri = vim.uri_from_bufnr(buffer), flags = flags }
  server.request(buffer, 'textDocument/codeLens', {}, function(lenses)
    for _, lens in ipairs((flags or '') == '' and lenses or {}) do
      if lens.range.start.line == line then
        argument.check = lens.command.arguments[1].check or argument.check
      end
    end
    execute(buffer, 'statelens.check', argument)
  end)
end

function M.cancel()
  local params = { command = 'statelens.cancel', arguments = {} }
  for _, client in ipairs(vim.lsp.get_clients({ name = 'statelens' })) do
    client:request('workspace/executeCommand', params, function() end)
  end
end

--- One line that fits, so that Neovim does not wait for a key.
---@param message string
---@return string
local function shortened(message)
  local text, room = 'statelens: ' .. message, vim.v.echospace - 1
  return vim.fn.strchars(text) <= room and text or vim.fn.strcharpart(text, 0, room - 3) .. '...'
end

---@param status statelens.Status
function M.on_status(status)
  if status.state == 'running' then
    return vim.api.nvim_echo({ { shortened('checking: ' .. status.message) } }, false, {})
  elseif status.state == 'failed' then
    return server.warn(status.message)
  end
  local buffer = vim.uri_to_bufnr(status.uri)
  local function tell()
    vim.notify(shortened(status.message))
  end
  if status.state == 'cancelled' or not server.client(buffer) then
    return tell()
  end
  server.request(buffer, 'statelens/results', {}, function(found)
    local newest = vim.iter(found.results):find(function(result)
      return result.hasTrace and vim.list_contains(status.properties, result.property)
    end)
    if newest then
      require('statelens.trace').load(buffer, newest.property, tell)
    else
      tell()
    end
  end)
end

return M
