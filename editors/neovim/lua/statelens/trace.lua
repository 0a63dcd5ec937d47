-- The trace that is being walked: in the quickfix list, and on the source.
local server = require('statelens.server')
local values = require('statelens.values')

local M = {}

local namespace = vim.api.nvim_create_namespace('statelens.trace')

---@class statelens.Walk
---@field trace table the answer to `statelens/trace`
---@field buffer integer the buffer that was checked
---@field transitions table<integer, table> by id
---@field step integer how many steps are taken
---@field filter string
---@field list integer the id of its quickfix list
---@field entries table<integer, integer> the first quickfix entry of each step
---@field marked table<integer, true> buffers

---@type statelens.Walk?
local walk

---@param location lsp.Location
---@return integer buffer, integer row, integer column
local function start_of(location)
  return vim.uri_to_bufnr(location.uri), location.range.start.line, location.range.start.character
end

---@param step integer
---@return string
local function title_of(step)
  local trace = assert(walk).trace
  local mark = trace.loop and step > trace.loop and ' ↻' or trace.endsInFault and step == #trace.steps and ' fault'
  return ('step %d%s'):format(step, mark or '')
end

local function fill_list()
  local current, items, buffers = assert(walk), {}, {}
  current.entries = {}
  for number, step in ipairs(current.trace.steps) do
    local changes = values.changes(current.trace, number, current.filter)
    for position, id in ipairs((current.filter == '' or changes ~= '') and step.moves or {}) do
      local transition = current.transitions[id]
      local uri, start = transition.location.uri, transition.location.range.start
      local origin = type(transition.expansion) == 'string' and ' (from ' .. transition.expansion .. ')' or ''
      buffers[uri] = buffers[uri] or vim.uri_to_bufnr(uri)
      current.entries[number] = current.entries[number] or #items + 1
      items[#items + 1] = {
        bufnr = buffers[uri],
        lnum = start.line + 1,
        col = start.character + 1,
        text = vim.trim(('%s: %s%s  %s'):format(title_of(number), transition.name, origin, position == 1 and changes or '')),
        user_data = number,
      }
    end
  end
  local title = ('%s: %s; %s'):format(current.trace.property, current.trace.verdict, current.trace.explanation)
  vim.fn.setqflist({}, 'r', { id = current.list, title = title, items = items })
end

local function unmark()
  for buffer in pairs(walk and walk.marked or {}) do
    if vim.api.nvim_buf_is_valid(buffer) then
      vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end
  end
end

--- The places of the current step. The initial state stands where the property does.
---@return lsp.Location[]
local function places()
  local current = assert(walk)
  local moves = current.step > 0 and current.trace.steps[current.step].moves or {}
  return #moves == 0 and { current.trace.location } or vim.tbl_map(function(id)
    return current.transitions[id].location
  end, moves)
end

local function mark()
  local current = assert(walk)
  unmark()
  for position, location in ipairs(places()) do
    local buffer, row, column = start_of(location)
    local last = location.range['end']
    vim.fn.bufload(buffer)
    current.marked[buffer] = true
    local look = { end_row = last.line, end_col = last.character, hl_group = 'StatelensStep', strict = false }
    vim.api.nvim_buf_set_extmark(buffer, namespace, row, column, look)
    if position == 1 then
      local headline = current.step == 0 and 'initial state'
        or ('%s of %d  '):format(title_of(current.step), #current.trace.steps)
          .. values.changes(current.trace, current.step, current.filter)
      local indent = (' '):rep(vim.fn.strdisplaywidth(vim.fn.getbufoneline(buffer, row + 1):match('^%s*')) + 2)
      local lines = { { { indent .. vim.trim(headline), 'StatelensChange' } } }
      for _, line in ipairs(values.remarks(current.trace, current.step)) do
        lines[#lines + 1] = { { indent .. line, 'StatelensChange' } }
      end
      for _, line in ipairs(values.state(current.trace, current.step, current.filter, vim.o.columns - #indent - 8)) do
        lines[#lines + 1] = { { indent .. line, 'StatelensState' } }
      end
      vim.api.nvim_buf_set_extmark(buffer, namespace, last.line, 0, { virt_lines = lines, strict = false })
    end
  end
end

--- An edit would leave the steps on the wrong lines.
---@param current statelens.Walk
---@param buffer integer
local function drop_on_edit(current, buffer)
  local function drop()
    if walk == current then
      unmark()
      walk = nil
      vim.schedule(function()
        vim.fn.setqflist({}, 'r', { id = current.list, title = 'outdated trace: run :StatelensCheck again', items = {} })
      end)
    end
    return true
  end
  vim.fn.bufload(buffer)
  vim.api.nvim_buf_attach(buffer, false, { on_lines = drop, on_reload = drop, on_detach = drop })
end

--- Moving through the quickfix list moves the marks too.
local function follow_list()
  local list = walk and vim.fn.getqflist({ id = walk.list, idx = 0 })
  local item = list and list.idx > 0 and vim.fn.getqflist({ id = list.id, idx = list.idx, items = 1 }).items[1]
  local is_there = item and item.bufnr == vim.api.nvim_get_current_buf() and item.lnum == vim.fn.line('.')
  if is_there and item.user_data ~= walk.step and walk.entries[walk.step] ~= list.idx then
    walk.step = item.user_data
    mark()
  end
end

---@param buffer integer
---@param property? string by default, the one that was shown last
---@param on_shown? fun()
function M.load(buffer, property, on_shown)
  local tick = vim.b[buffer].changedtick
  server.request(buffer, 'statelens/trace', { property = property }, function(trace)
    if vim.b[buffer].changedtick ~= tick then
      return server.warn('the model changed since the check; run :StatelensCheck again')
    end
    unmark()
    vim.fn.setqflist({}, ' ')
    local list = vim.fn.getqflist({ id = 0 }).id
    trace.loop = trace.loop ~= vim.NIL and trace.loop or nil
    walk = { trace = trace, buffer = buffer, transitions = {}, step = 0, filter = '', list = list, entries = {}, marked = {} }
    for _, transition in ipairs(trace.transitions) do
      walk.transitions[transition.id] = transition
    end
    fill_list()
    drop_on_edit(walk, buffer)
    if trace.transitions[1] then
      drop_on_edit(walk, (start_of(trace.transitions[1].location)))
    end
    local group = vim.api.nvim_create_augroup('statelens.trace', {})
    vim.api.nvim_create_autocmd('CursorMoved', { group = group, callback = follow_list })

    local window = vim.api.nvim_get_current_win()
    vim.cmd('botright cwindow')
    vim.api.nvim_set_current_win(window)
    if #trace.steps == 0 then
      mark()
    end
    if on_shown then
      on_shown()
    end
  end)
end

---@return statelens.Walk?
function M.current()
  if not walk then
    server.warn('there is no trace for this text; run :StatelensCheck')
  end
  return walk
end

--- Past the end of a lasso, it goes round the cycle again.
---@param by integer
function M.step(by)
  local current = M.current()
  if not current then
    return
  end
  local count, loop, target = #current.trace.steps, current.trace.loop, current.step + by
  if target > count and loop and loop < count then
    target = loop + 1 + (target - loop - 1) % (count - loop)
  elseif target > count then
    vim.notify('statelens: the trace ends here; ' .. current.trace.explanation)
  end
  current.step = math.max(0, math.min(target, count))
  if current.entries[current.step] then
    vim.fn.setqflist({}, 'a', { id = current.list, idx = current.entries[current.step] })
  end

  if vim.bo.buftype == 'quickfix' then
    vim.cmd.wincmd('p')
  end
  vim.lsp.util.show_document(places()[1], 'utf-8', { reuse_win = true, focus = true })
  mark()
end

---@param text string
function M.filter(text)
  local current = M.current()
  if current then
    current.filter = text
    fill_list()
    mark()
  end
end

return M
