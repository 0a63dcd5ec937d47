if exists('b:current_syntax')
  finish
endif

syntax keyword dveType byte int const channel input key
syntax keyword dveStructure process system async property expression ltl for
syntax keyword dveClause state init commit accept assert trans guard sync effect
syntax match dveClause "\<\%(cost\|time\)\ze\s\+\d"
syntax keyword dveOperator and or not imply
syntax keyword dveBoolean true false
syntax match dveNumber "\<\d\+\>"
syntax match dveArrow "->"
syntax region dveFormula start=+"+ end=+"+ oneline
syntax match dveMacro "\<\%(define\|default\|ifelse\|ifdef\|eval\|incr\|decr\|pushdef\|popdef\|include\|forloop\|myloop\|forallx\)\ze("
syntax match dveMacroMark "[`']\|\$[0-9#*@]"
syntax match dveCheck "@check\>.\{-}\ze\%(\*/\|$\)" contained
syntax match dveComment "\%(//\|\<dnl\>\).*" contains=dveCheck,@Spell
syntax region dveComment start="/\*" end="\*/" contains=dveCheck,@Spell

highlight default link dveType Type
highlight default link dveStructure Keyword
highlight default link dveClause Statement
highlight default link dveOperator Keyword
highlight default link dveArrow Operator
highlight default link dveBoolean Boolean
highlight default link dveNumber Number
highlight default link dveFormula String
highlight default link dveMacro Macro
highlight default link dveMacroMark Special
highlight default link dveCheck SpecialComment
highlight default link dveComment Comment

let b:current_syntax = 'dve'
