-- Gathers the findings of all sections at the top of the page, and their methods and references at its end.

local function has_failed(block)
  local failed = false
  pandoc.walk_block(block, { Span = function(span) failed = failed or span.classes:includes("failed") end })
  return failed
end

local function is_notice(block, class)
  return block.t == "RawBlock" and block.text:find('^<p class="' .. class .. '"') ~= nil
end

local function read_sections(blocks)
  local function new(header) return { header = header, body = {}, finding = {}, method = {}, reference = {} } end
  local sections = { new() }
  for _, block in ipairs(blocks) do
    if block.t == "Header" and block.level <= 2 then table.insert(sections, new(block)) end
    local section, class = sections[#sections], block.t == "Div" and block.classes[1]
    local gathered = class == "finding" or class == "method" or class == "reference"
    for _, part in ipairs(gathered and block.content or { block }) do
      if not has_failed(part) then table.insert(section[gathered and class or "body"], part) end
    end
    section.last = section.last or (gathered and block.classes:includes("last"))
    section.warned = section.warned or is_notice(block, "warning")
    section.failed = section.failed or is_notice(block, "error")
  end
  return sections
end

local function inlines(block)
  return pandoc.utils.blocks_to_inlines({ block })
end

-- Some text, followed by words that lead to a section.
local function with_link(text, words, header)
  local all = pandoc.List:new(text)
  all:extend({ pandoc.Str(words), pandoc.Link(header.content, "#" .. header.identifier), pandoc.Str(".") })
  return all
end

function Pandoc(document)
  local body, findings, methods = pandoc.List:new(), pandoc.List:new(), pandoc.List:new()
  local caveats, references, cited = {}, {}, {}
  for _, section in ipairs(read_sections(document.blocks)) do
    body:extend(section.body)
    for k, finding in ipairs(section.finding) do
      local text, last = inlines(finding), k == #section.finding
      if last and section.warned and section.header then
        text = with_link(text, " Read the warning under ", section.header)
      end
      table.insert(section.last and caveats or findings, { pandoc.Plain(text) })
    end
    if section.failed and section.header then
      table.insert(findings, { pandoc.Plain(with_link({}, "Not computed: ", section.header)) })
    elseif not section.failed then
      for _, method in ipairs(section.method) do
        methods:extend(inlines(method))
        table.insert(methods, pandoc.Space())
      end
      for _, reference in ipairs(section.reference) do
        local key = pandoc.utils.stringify(reference)
        if not cited[key] then table.insert(references, key) end
        cited[key] = reference
      end
    end
  end
  findings:extend(caveats)
  table.sort(references)

  local page = pandoc.List:new()
  local function heading(title) return pandoc.Header(2, { pandoc.Str(title) }, pandoc.Attr(title:lower())) end
  if #findings > 0 then page:extend({ heading("Findings"), pandoc.BulletList(findings) }) end
  page:extend(body)
  if #methods > 0 then page:extend({ heading("Methods"), pandoc.Para(methods) }) end
  if #references > 0 then table.insert(page, heading("References")) end
  for _, key in ipairs(references) do table.insert(page, cited[key]) end
  return pandoc.Pandoc(page, document.meta)
end
