-- Neovim's plugin managers look only at the root of a repository. The plugin itself is further down.
local root = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h')
local plugin = root .. '/editors/neovim'
vim.opt.runtimepath:append(plugin)
dofile(plugin .. '/plugin/statelens.lua')
