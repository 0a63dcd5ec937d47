-- The values in a trace, as text.
local M = {}

local MOST_STATE_LINES = 6
local MOST_INNER_STEPS = 10

---@param value number|string|number[]|nil|vim.NIL
---@return string
local function show(value)
  if value == nil or value == vim.NIL then
    return 'empty'
  end
  return type(value) == 'table' and '{' .. table.concat(value, ', ') .. '}' or tostring(value)
end

---@param variable {name: string}
---@param filter string
---@return boolean
local function passes(variable, filter)
  return variable.name:find(filter, 1, true) ~= nil
end

--- Unless the filter asks for them, the states of processes are left to the names of the transitions.
---@param trace table
---@param step integer from 1
---@param filter string
---@return string
function M.changes(trace, step, filter)
  local shown = {}
  for _, change in ipairs(trace.steps[step].changes) do
    local variable = trace.variables[change[1] + 1]
    if passes(variable, filter) and (filter ~= '' or type(variable.stateOf) ~= 'number') then
      shown[#shown + 1] = variable.name .. ' = ' .. show(change[2])
    end
  end
  return table.concat(shown, ', ')
end

--- The steps inside the calls of a step, and what is true of a formula after it.
---@param trace table
---@param step integer
---@return string[]
function M.remarks(trace, step)
  local inner = step > 0 and trace.steps[step].inner or {}
  local lines = vim.list_slice(inner, 1, MOST_INNER_STEPS)
  if #inner > #lines then
    lines[#lines + 1] = ('and %d more steps inside the call'):format(#inner - #lines)
  end
  for _, note in ipairs(trace.notes) do
    if note.steps == step then
      lines[#lines + 1] = 'here ' .. note.message
    end
  end
  return lines
end

--- The state after some steps, wrapped to a width.
---@param trace table
---@param steps integer
---@param filter string
---@param width integer
---@return string[]
function M.state(trace, steps, filter, width)
  local changed, lines = {}, {}
  for step = 1, steps do
    for _, change in ipairs(trace.steps[step].changes) do
      changed[change[1] + 1] = change
    end
  end
  for index, variable in ipairs(trace.variables) do
    if passes(variable, filter) then
      local item = variable.name .. ' = ' .. show((changed[index] or { 0, trace.initial[index] })[2])
      if #lines > 0 and #lines[#lines] + #item + 2 <= width then
        lines[#lines] = lines[#lines] .. ', ' .. item
      elseif #lines == MOST_STATE_LINES then
        lines[#lines + 1] = '... :StatelensFilter narrows this down'
        break
      else
        if #lines > 0 then
          lines[#lines] = lines[#lines] .. ','
        end
        lines[#lines + 1] = item
      end
    end
  end
  return lines
end

return M
