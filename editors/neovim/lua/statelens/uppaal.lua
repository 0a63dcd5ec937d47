-- Tells UPPAAL's files from the others that share their extensions.
local M = {}

local LINES_READ = 200

---@param buffer integer
---@return string[]
local function head(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 0, LINES_READ, false)
end

--- Whether the buffer holds XML that is no model.
---@param buffer integer
---@return boolean
function M.is_foreign_xml(buffer)
  if vim.bo[buffer].filetype ~= 'xml' then
    return false
  end
  local without_comments = table.concat(head(buffer), '\n'):gsub('<!%-%-.-%-%->', '')
  return without_comments:match('<([%a_][%w_:.-]*)') ~= 'nta'
end

--- Whether a .q file has queries, and is no program for kdb.
---@param path string
---@param buffer? integer
---@return boolean
function M.has_queries(path, buffer)
  for _, stem in ipairs({ vim.fn.fnamemodify(path, ':r'), vim.fn.fnamemodify(path, ':r:r') }) do
    if vim.uv.fs_stat(stem .. '.xta') or vim.uv.fs_stat(stem .. '.xml') then
      return true
    end
  end
  return vim.iter(buffer and head(buffer) or {}):any(function(line)
    return (line:match('^%s*[AE]%s*<>') or line:match('^%s*[AE]%s*%[%]%s*[%w(!]') or line:match('^%s*Pr%s*%[%s*<=')) ~= nil
  end)
end

return M
