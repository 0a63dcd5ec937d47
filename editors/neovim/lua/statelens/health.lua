local server = require('statelens.server')

local M = {}

function M.check()
  vim.health.start('statelens')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end
  local problem = server.problem()
  if problem then
    return vim.health.error(problem)
  end
  local ran = vim.system({ server.binary(), '--version' }, { text = true }):wait()
  if ran.code == 0 and vim.startswith(ran.stdout, 'statelens') then
    vim.health.ok(('%s at %s'):format(vim.trim(ran.stdout), vim.fn.exepath(server.binary())))
  else
    vim.health.error(('`%s --version` failed: %s'):format(server.binary(), ran.stderr), 'Install statelens again')
  end
  if vim.lsp.is_enabled and not vim.lsp.is_enabled('statelens') then
    vim.health.warn('the server is switched off', "Run vim.lsp.enable('statelens')")
  end
  vim.health.info(('servers running: %d'):format(#vim.lsp.get_clients({ name = 'statelens' })))
  vim.health.info('what the server prints goes to ' .. vim.lsp.log.get_filename())
end

return M
