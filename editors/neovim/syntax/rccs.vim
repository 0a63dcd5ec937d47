if exists('b:current_syntax')
  finish
endif

syntax keyword rccsCommand define definit bind load LOAD quit QUIT
syntax keyword rccsConditional if
syntax keyword rccsBuiltin key display accept
syntax keyword rccsBoolean true TRUE false FALSE
syntax match rccsNothing "\c\<\%(zero\|stop\)\>"
syntax match rccsNumber "\<\d\+\>"
syntax match rccsOperator "++\|||\|[~:]"
syntax match rccsEscape "/[lLrR]" contained
syntax region rccsString start=+"+ skip=+/.+ end=+"\|$+ contains=rccsEscape
syntax match rccsCheck "@check\>.*\|-f\s\+\"[^\"]*\"" contained
syntax match rccsComment ";.*" contains=rccsCheck,@Spell

highlight default link rccsCommand Statement
highlight default link rccsConditional Conditional
highlight default link rccsBuiltin Function
highlight default link rccsBoolean Boolean
highlight default link rccsNothing Constant
highlight default link rccsNumber Number
highlight default link rccsOperator Operator
highlight default link rccsEscape SpecialChar
highlight default link rccsString String
highlight default link rccsCheck SpecialComment
highlight default link rccsComment Comment

let b:current_syntax = 'rccs'
