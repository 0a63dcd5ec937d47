if vim.g.loaded_statelens then
  return
end
vim.g.loaded_statelens = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('statelens needs Neovim 0.11 or later', vim.log.levels.ERROR)
  return
end

local filetypes = {
  dve = 'dve',
  mdve = 'dve',
  ltl = 'ltl',
  vvm = 'vml',
  vml = 'vml',
  ccs = 'rccs',
  rccs = 'rccs',
  xta = 'xta',
  q = function(path, buffer)
    return require('statelens.uppaal').has_queries(path, buffer) and 'uppaal-query' or nil
  end,
}
for extension, filetype in pairs(filetypes) do
  vim.filetype.add({ extension = { [extension] = filetype, [extension:upper()] = filetype } })
end
vim.filetype.add({ extension = { XML = 'xml' } })
vim.lsp.enable('statelens')

vim.api.nvim_set_hl(0, 'StatelensStep', { link = 'Visual', default = true })
vim.api.nvim_set_hl(0, 'StatelensChange', { link = 'DiagnosticVirtualTextInfo', default = true })
vim.api.nvim_set_hl(0, 'StatelensState', { link = 'Comment', default = true })

---@param name string
---@param options vim.api.keyset.user_command
---@param run fun(statelens: table, call: vim.api.keyset.create_user_command.command_args)
local function command(name, options, run)
  vim.api.nvim_create_user_command('Statelens' .. name, function(call)
    run(require('statelens'), call)
  end, options)
end

command('Check', { nargs = '*', desc = 'Run the check on this line, or all, or that of the flags' }, function(s, call)
  s.check(call.args)
end)
command('Cancel', { desc = 'Cancel the running checks' }, function(s)
  s.cancel()
end)
command('Trace', { nargs = '?', desc = 'Put a trace in the quickfix list' }, function(s, call)
  s.trace(call.args)
end)
command('Next', { count = 1, desc = 'Go to the next step of the trace' }, function(s, call)
  s.step(call.count)
end)
command('Previous', { count = 1, desc = 'Go to the previous step of the trace' }, function(s, call)
  s.step(-call.count)
end)
command('Filter', { nargs = '?', desc = 'Show only the variables whose names hold this text' }, function(s, call)
  s.filter(call.args)
end)
command('Save', { nargs = 1, complete = 'file', desc = 'Save the trace as ITF' }, function(s, call)
  s.save(vim.fs.normalize(call.args))
end)
command('Expand', { desc = 'Show the model with its macros expanded' }, function(s)
  s.expand()
end)

-- Without this, a missing server would be a silence.
vim.api.nvim_create_autocmd('FileType', {
  group = vim.api.nvim_create_augroup('statelens', {}),
  pattern = vim.lsp.config.statelens.filetypes,
  callback = function(event)
    local problem = require('statelens.server').problem()
    if problem and not require('statelens.uppaal').is_foreign_xml(event.buf) then
      vim.notify_once('statelens: ' .. problem, vim.log.levels.WARN)
    end
  end,
})
