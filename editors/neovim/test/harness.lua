-- Loads the plugin as a user's init.lua would, and runs named tests.
local H = { messages = {} }

local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2))))
H.repository = vim.fs.dirname(vim.fs.dirname(plugin))
H.binary = vim.fs.abspath(vim.env.STATELENS_BINARY or H.repository .. '/target/release/statelens')

vim.env.PATH = vim.fs.dirname(H.binary) .. ':' .. vim.env.PATH
vim.opt.runtimepath:append(plugin)
vim.o.swapfile = false
vim.cmd('filetype plugin on | syntax on | runtime plugin/statelens.lua')
vim.notify = function(message)
  table.insert(H.messages, message)
end

function H.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

function H.contains(text, part)
  if not text:find(part, 1, true) then
    error(('%q is not in %q'):format(part, text), 2)
  end
end

function H.await(what, condition)
  if not vim.wait(60000, condition, 10) then
    error(('never saw %s; the messages were %s'):format(what, vim.inspect(H.messages)), 2)
  end
end

function H.await_message(part)
  H.await(part, function()
    return table.concat(H.messages, '\n'):find(part, 1, true) ~= nil
  end)
  H.messages = {}
end

--- Their titles, from the top. Neovim 0.12 keeps them in no order.
function H.lenses()
  local lenses = vim.tbl_map(function(lens)
    return lens.lens or lens
  end, vim.lsp.codelens.get(vim.lsp.codelens.enable and { bufnr = 0 } or 0))
  table.sort(lenses, function(one, other)
    return one.range.start.line < other.range.start.line
  end)
  return vim.tbl_map(function(lens)
    return lens.command.title
  end, lenses)
end

function H.await_lens(position, title)
  H.await('the lens ' .. title, function()
    return H.lenses()[position] == title
  end)
end

function H.edit(path)
  vim.cmd.edit(vim.fn.fnameescape(path))
  H.await('a lens', function()
    return vim.list_contains(H.lenses(), 'Run check')
  end)
end

function H.example(name)
  H.edit(H.repository .. '/examples/' .. name)
end

function H.model(text)
  local path = vim.fn.tempname() .. ' [é].dve'
  vim.fn.writefile(vim.split(text, '\n'), path)
  H.edit(path)
end

function H.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. text, 'cW') > 0, text)
end

function H.steps()
  return vim.tbl_map(function(item)
    return item.text
  end, vim.fn.getqflist())
end

--- The highlighted source, and the virtual text.
function H.marks()
  local highlighted, shown = {}, {}
  local namespace = vim.api.nvim_create_namespace('statelens.trace')
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
    local look = mark[4]
    if look.end_row then
      table.insert(highlighted, vim.api.nvim_buf_get_text(0, mark[2], mark[3], look.end_row, look.end_col, {})[1])
    end
    for _, line in ipairs(look.virt_lines or {}) do
      table.insert(shown, vim.trim(line[1][1]))
    end
  end
  return highlighted, shown
end

function H.hover()
  vim.lsp.buf.hover()
  H.await('a hover', function()
    return vim.b.lsp_floating_preview and vim.api.nvim_win_is_valid(vim.b.lsp_floating_preview)
  end)
  return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview), 0, -1, true), '\n')
end

local failures, running = 0, nil

-- A prompt that finds no input ends a headless Neovim with status 0.
local guard = vim.api.nvim_create_autocmd('VimLeavePre', {
  callback = function()
    io.stdout:write('FAILED  Neovim quit during: ', tostring(running), '\n')
    os.exit(1)
  end,
})

function H.test(name, body)
  running = name
  local passed, problem = xpcall(body, debug.traceback)
  io.stdout:write(passed and 'ok      ' or 'FAILED  ', name, '\n', passed and '' or problem .. '\n')
  failures = failures + (passed and 0 or 1)
  -- One by one, since :fclose takes a bar for its argument.
  vim.iter({ 'fclose!', 'cclose', 'only', '%bwipeout!' }):each(function(command)
    vim.cmd('silent! ' .. command)
  end)
  vim.fn.setqflist({}, 'f')
  H.messages = {}
end

function H.finish()
  vim.api.nvim_del_autocmd(guard)
  vim.cmd(failures == 0 and 'qall!' or 'cquit 1')
end

return H
