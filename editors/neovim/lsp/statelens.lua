---@type vim.lsp.Config
return {
  cmd = { 'statelens', 'lsp' },
  filetypes = { 'dve', 'ltl', 'vml', 'rccs', 'xta', 'uppaal-query', 'xml' },
  -- The server attaches only where this calls back.
  root_dir = function(buffer, attach)
    if not require('statelens.uppaal').is_foreign_xml(buffer) then
      attach(vim.fs.root(buffer, '.git'))
    end
  end,
  capabilities = {
    -- Columns are then bytes, as everywhere in Neovim.
    general = { positionEncodings = { 'utf-8' } },
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { statelensStatus = true },
  },
  handlers = {
    ['statelens/status'] = function(_, status)
      require('statelens.checks').on_status(status)
    end,
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('statelens.lenses').refresh_all(assert(vim.lsp.get_client_by_id(context.client_id)))
      return vim.NIL
    end,
  },
  on_attach = function(client, buffer)
    require('statelens.lenses').attach(client, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end,
  on_exit = function(code, signal, id)
    local function warn()
      -- Until Neovim has dropped the client, :edit would attach to it again.
      if vim.lsp.get_client_by_id(id) then
        return vim.defer_fn(warn, 20)
      end
      require('statelens.server').warn('the server crashed; :edit starts it again, and :checkhealth statelens may say why')
    end
    if (code ~= 0 or signal ~= 0 and signal ~= 15) and vim.v.exiting == vim.NIL then
      vim.schedule(warn)
    end
  end,
}
