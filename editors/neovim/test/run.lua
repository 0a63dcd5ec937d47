-- nvim --clean -n --headless -l editors/neovim/test/run.lua
local H = dofile(vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2)) .. '/harness.lua')
local test, equal, contains = H.test, H.equal, H.contains

local ENDLESS = [[
int a, b, c;
process P { state s; init s; trans
  s -> s { effect a = (a + 1) % 9999; }, s -> s { effect b = (b + 1) % 9999; }, s -> s { effect c = (c + 1) % 9999; };
}
system async;]]

test('a model gets its file type, colours and errors while typing', function()
  H.example('philosophers.dve')
  H.go_to('guard')
  equal({ vim.bo.filetype, vim.bo.commentstring }, { 'dve', '// %s' })
  equal(vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name'), 'dveClause')
  vim.cmd('normal wix')
  H.await('an error', function()
    return #vim.diagnostic.get(0) > 0
  end)
  equal(vim.diagnostic.get(0)[1].message, 'there is no variable `xfork`; did you mean `fork`?')
  vim.lsp.buf.code_action({ apply = true, filter = function(action)
    return action.isPreferred
  end })
  H.await('the quick fix', function()
    return #vim.diagnostic.get(0) == 0
  end)
end)

test('the lens checks, the trace is walked on the source, and hover tells of the search', function()
  H.example('lost-update.dve')
  H.go_to('byte balance')
  vim.lsp.codelens.run()
  H.await_message('assertions: violated')
  H.await_lens(2, 'Run check · violated')
  equal({ #H.steps(), H.steps()[3] }, { 8, 'step 3: Alice: read -> written  balance = 1' })

  vim.cmd('5StatelensNext')
  equal({ vim.fn.line('.'), vim.fn.getqflist({ idx = 0 }).idx }, { 13, 5 })
  equal(H.marks(), { 'written -> left { sync done!; }', 'waiting -> half { sync done?; }' })
  vim.cmd('2StatelensPrevious')
  equal(select(2, H.marks()), {
    'step 3 of 6  balance = 1',
    'balance = 1, Alice = written, Alice.seen = 0, Bob = read,',
    'Bob.seen = 0, Auditor = waiting',
  })
  vim.cmd('cnext | doautocmd CursorMoved')
  equal(select(2, H.marks())[1], 'step 4 of 6')

  H.go_to('auditing;')
  contains(H.hover(), '`balance` = 1..2')
  H.await('the step hints', function()
    return #vim.lsp.inlay_hint.get({ bufnr = 0 }) == 8
  end)
end)

test('a lasso marks its cycle, and stepping goes round it', function()
  H.example('alternating-bit.dve')
  H.go_to('process Starvation')
  vim.cmd('StatelensCheck')
  H.await_message('property Starvation: violated')
  H.await_lens(1, 'Run check')
  contains(H.steps()[#H.steps()], '↻')
  vim.cmd('999StatelensNext')
  contains(select(2, H.marks())[1], '↻')
end)

test('an edit drops the trace', function()
  H.example('philosophers.dve')
  vim.cmd("StatelensCheck --reach 'Ada.eating'")
  H.await_message('holds')
  vim.cmd('StatelensNext')
  equal(#H.marks(), 1)
  vim.cmd('normal ggO')
  H.await('an empty list', function()
    return #H.steps() == 0
  end)
  equal(H.marks(), {})
  vim.cmd('StatelensNext')
  H.await_message('run :StatelensCheck')
end)

test('a long trace opens, scrolls and filters', function()
  H.model('/* é */ int n; byte cell[98]; process P { state a; init a; trans '
    .. 'a -> a { guard n < 10000; effect cell[n % 98] = n % 251 + 1, n = n + 1; }; } system async;')
  vim.cmd('StatelensCheck')
  H.await_message('10,000 steps')
  equal(#H.steps(), 10000)
  vim.cmd('9999StatelensNext')
  equal(H.marks()[1]:sub(1, 6), 'a -> a')
  vim.cmd('StatelensFilter cell[97]')
  equal({ #H.steps(), select(2, H.marks()) }, { 102, { 'step 9999 of 10000', 'cell[97] = 207' } })
end)

test('a trace lands inside a macro body, and the expansion can be shown', function()
  H.example('tickets.mdve')
  H.go_to('@check -D RACY=1')
  vim.cmd('StatelensCheck')
  H.await_message('violated')
  vim.cmd('StatelensNext')
  equal(H.marks(), { 'away -> taking { effect ticket = next; }' })
  contains(H.steps()[1], 'from customer(')
  vim.cmd('StatelensExpand')
  H.await('the expansion', function()
    return vim.fn.search('process Customer_2', 'nw') > 0
  end)
end)

test('a lens in an .ltl file leads to steps in its model', function()
  H.example('tickets.ltl')
  H.go_to('#property G F inside')
  vim.lsp.codelens.run()
  H.await_lens(3, 'Run check · violated')
  H.await_message('violated')
  vim.cmd('StatelensNext')
  equal({ vim.fn.expand('%:t'), #H.marks() }, { 'tickets.mdve', 1 })
end)

test('a SPEC of a VML model is checked from its lens, and explained inside a call', function()
  H.example('gcd.vvm')
  H.go_to('AG g < 4')
  vim.lsp.codelens.run()
  H.await_message('SPEC AG g < 4: violated')
  vim.cmd('StatelensNext')
  local highlighted, shown = H.marks()
  equal({ vim.bo.filetype, highlighted }, { 'vml', { 'g = 0: gcd(a, b, g);' } })
  contains(table.concat(shown, '\n'), 'gcd sets result')
  contains(table.concat(shown, '\n'), 'here `g < 4` is false')
end)

test('an RCCS model is checked from its comment, and its steps are prefixes', function()
  H.example('last-seat.ccs')
  H.go_to('@check')
  vim.lsp.codelens.run()
  H.await_message('violated')
  vim.cmd('StatelensNext')
  equal({ vim.bo.filetype, (H.marks()) }, { 'rccs', { '~ask' } })
end)

test('an UPPAAL model in XML is checked from its query, and edited inside a label', function()
  H.example('crossing.xml')
  H.go_to('A[] Train.Inside imply')
  vim.lsp.codelens.run()
  H.await_message('A[] Train.Inside imply Gate.Closed: violated')
  contains(H.steps()[#H.steps()], 'Train: Near -> Inside')
  vim.cmd('2StatelensNext')
  equal({ vim.bo.filetype, vim.trim(vim.fn.getline(vim.fn.line('.') + 1)) }, { 'xml', '<source ref="id1"/>' })

  H.go_to('LOWERING</label>')
  contains(H.hover(), 'const int LOWERING = 25')
  vim.lsp.buf.rename('DESCENT')
  H.await('the rename', function()
    return vim.fn.search('y &lt;= DESCENT', 'nw') > 0
  end)
end)

test('a query leads to steps in the model beside it', function()
  H.example('heartbeat.q')
  H.go_to('A[] not Monitor')
  equal(vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name'), 'uppaalQueryPath')
  H.await('a lens for the file', function()
    return vim.list_contains(H.lenses(), 'Run all checks')
  end)
  vim.cmd('StatelensCheck')
  H.await_message('violated')
  vim.cmd('3StatelensNext')
  equal({ vim.bo.filetype, (H.marks()) }, { 'xta', { 'content -> alarmed { guard silence == PATIENCE; }' } })
end)

test('other XML files and programs for kdb are left alone', function()
  local function open(extension, text)
    local path = vim.fn.tempname() .. extension
    vim.fn.writefile({ text }, path)
    vim.cmd.edit(path)
    return vim.api.nvim_get_current_buf()
  end
  local xml, kdb = open('.xml', '<!-- <nta> --><project/>'), open('.q', 'select from trades where size > 1')
  local queries = open('.q', 'E<> P.done')
  H.await_lens(1, 'Run check')
  equal({ vim.bo[xml].filetype, vim.bo[kdb].filetype, vim.bo[queries].filetype }, { 'xml', '', 'uppaal-query' })
  equal({ vim.lsp.get_clients({ bufnr = xml }), vim.lsp.get_clients({ bufnr = kdb }) }, { {}, {} })
end)

test('a saved trace replays', function()
  H.example('alternating-bit.dve')
  vim.cmd('StatelensCheck')
  H.await_message('violated')
  local path = vim.fn.tempname() .. '.itf.json'
  vim.cmd.StatelensSave(path)
  H.await_message('saved')
  contains(vim.system({ H.binary, 'replay', vim.api.nvim_buf_get_name(0), path }):wait().stdout, 'still fails')
end)

test('a check is cancelled, and bad flags are explained', function()
  H.model(ENDLESS)
  vim.cmd('StatelensCheck')
  H.await_lens(1, 'Cancel check')
  vim.cmd('StatelensCancel')
  H.await_message('run it again')
  H.await_lens(1, 'Run check · cancelled')
  vim.cmd('StatelensCheck --dedlock')
  H.await_message('did you mean `--deadlock`')
end)

test('rename and formatting edit the buffer', function()
  H.model('/* 😀 */ byte x;process P{state a;init a;trans a->a{effect x=1;};}system async;')
  H.go_to('x;')
  vim.lsp.buf.rename('count')
  H.await('the rename', function()
    return vim.fn.search('count=1', 'nw') > 0
  end)
  vim.lsp.buf.format()
  equal({ vim.fn.getline(1), vim.fn.getline(7) }, { '/* 😀 */ byte count;', '        a -> a { effect count = 1; };' })
end)

test('a crashed server says so, and :edit starts another', function()
  H.model(ENDLESS)
  for _, child in ipairs(vim.api.nvim_get_proc_children(vim.fn.getpid())) do
    vim.uv.kill(child, 'sigkill')
  end
  H.await_message(':edit starts it again')
  H.await('the end of the server of each folder', function()
    return #vim.lsp.get_clients() == 0
  end)
  H.example('philosophers.dve')
end)

test(':checkhealth finds the server, or says how to get it', function()
  local function report()
    vim.cmd('silent checkhealth statelens')
    H.await('the report', function()
      return vim.bo.filetype == 'checkhealth'
    end)
    return table.concat(vim.fn.getline(1, '$'), '\n')
  end
  contains(report(), 'OK statelens 0.')
  vim.lsp.config('statelens', { cmd = { 'no-such-statelens', 'lsp' } })
  contains(report(), 'cargo install')
  vim.cmd('enew | StatelensCheck')
  H.await_message('cargo install')
end)

H.finish()
