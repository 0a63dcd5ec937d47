-- Starts a new Neovim for each way in which a plugin manager loads the repository.
-- nvim --clean -n --headless -l editors/neovim/test/installed.lua
local H = dofile(vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2)) .. '/harness.lua')

local home = vim.fn.tempname()
local installed = home .. '/pack/core/opt/statelens'
vim.fn.mkdir(installed .. '/editors', 'p')
for _, folder in ipairs({ 'plugin', 'editors/neovim' }) do
  vim.system({ 'cp', '-r', H.repository .. '/' .. folder, installed .. '/' .. folder }):wait()
end

local ways = {
  [':packadd adds it'] = ('vim.opt.packpath:prepend(%q) vim.cmd("packadd! statelens")'):format(home),
  ['lazy.nvim sources it itself'] = ('vim.o.loadplugins = false vim.opt.runtimepath:append(%q) vim.cmd.source(%q)')
    :format(installed, installed .. '/plugin/statelens.lua'),
}

if vim.pack then
  for _, words in ipairs({ 'init', 'add .', '-c user.name=test -c user.email=test@example.com commit -m test' }) do
    assert(vim.system(vim.split('git ' .. words, ' '), { cwd = installed }):wait().code == 0, words)
  end
  vim.env.XDG_DATA_HOME, vim.env.XDG_CONFIG_HOME = home .. '/data', home .. '/config'
  ways['vim.pack installs it'] = ('vim.opt.packpath:prepend(%q) vim.pack.add({ %q }, { confirm = false })')
    :format(home .. '/data/nvim/site', 'file://' .. installed)
end

local USE = [[
  local buffer = vim.fn.bufnr()
  vim.cmd.help('statelens-setup')
  vim.cmd.helpclose()
  vim.wait(60000, function() return #vim.lsp.get_clients({ name = 'statelens', bufnr = 0 }) > 0 end)
  vim.cmd('StatelensCheck --deadlock')
  vim.wait(60000, function() return #vim.fn.getqflist() > 0 end)
  io.stdout:write(vim.bo[buffer].filetype, ' ', vim.b[buffer].current_syntax, ' ', tostring(#vim.fn.getqflist() > 0))
]]
vim.fn.writefile(vim.split(USE, '\n'), home .. '/use.lua')

for name, loading in vim.spairs(ways) do
  H.test(name, function()
    vim.fn.writefile({ loading }, home .. '/init.lua')
    local model = H.repository .. '/examples/philosophers.dve'
    local use = 'luafile ' .. home .. '/use.lua'
    local words = { vim.v.progpath, '--clean', '-n', '--headless', '-u', home .. '/init.lua', model, '-c', use, '-c', 'qall!' }
    H.equal(vim.system(words, { text = true }):wait().stdout, 'dve dve true')
  end)
end

H.test('the help tags are those of the help', function()
  vim.cmd.helptags(installed .. '/editors/neovim/doc')
  local tags = '/editors/neovim/doc/tags'
  H.equal(vim.fn.readfile(H.repository .. tags), vim.fn.readfile(installed .. tags))
end)

H.finish()
