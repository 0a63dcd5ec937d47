-- What the commands do. See :help statelens.
local checks = require('statelens.checks')
local server = require('statelens.server')
local trace = require('statelens.trace')

local M = { check = checks.check, cancel = checks.cancel, step = trace.step, filter = trace.filter }

---@param property? string
function M.trace(property)
  trace.load(vim.api.nvim_get_current_buf(), property ~= '' and property or nil)
end

---@param path string
function M.save(path)
  local walk = trace.current()
  if walk and not vim.endswith(path, '.json') then
    server.warn('end the name of a trace in .itf.json')
  elseif walk then
    server.request(walk.buffer, 'statelens/exportTrace', { property = walk.trace.property }, function(itf)
      local saved, problem = pcall(vim.fn.writefile, { vim.json.encode(itf) }, path)
      vim.notify('statelens: ' .. (saved and 'saved ' .. path or problem))
    end)
  end
end

function M.expand()
  local syntax = vim.bo.filetype == 'ltl' and 'dve' or vim.bo.filetype
  server.request(vim.api.nvim_get_current_buf(), 'statelens/expand', {}, function(expansion)
    vim.cmd.vnew()
    vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.split(expansion.text, '\r?\n'))
    vim.cmd.setlocal('buftype=nofile', 'bufhidden=wipe', 'nomodifiable', 'syntax=' .. syntax)
  end)
end

--- Registers the debug adapter with nvim-dap.
function M.setup_dap()
  local dap = require('dap')
  dap.adapters.statelens = { type = 'executable', command = server.binary(), args = { 'dap' } }
  ---@param name string
  ---@param mode string
  local function configuration(name, mode)
    return {
      type = 'statelens',
      request = 'launch',
      name = name,
      mode = mode,
      program = '${file}',
      text = function()
        return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), '\n')
      end,
      settings = vim.lsp.config.statelens.settings,
    }
  end
  dap.configurations.dve = { configuration('Step through a counterexample', 'auto'), configuration('Simulate', 'simulate') }
  dap.configurations.vml = dap.configurations.dve
  dap.configurations.rccs = dap.configurations.dve
  dap.configurations.xta = dap.configurations.dve
  dap.configurations.ltl = { dap.configurations.dve[1] }
  dap.configurations['uppaal-query'] = dap.configurations.ltl
  dap.providers.configs.statelens = function(buffer)
    local is_model = vim.bo[buffer].filetype == 'xml' and not require('statelens.uppaal').is_foreign_xml(buffer)
    return is_model and dap.configurations.dve or {}
  end
end

return M
