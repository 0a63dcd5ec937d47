if exists('b:current_syntax')
  finish
endif

syntax keyword xtaStructure process system typedef struct
syntax keyword xtaType int bool clock chan double scalar void
syntax keyword xtaPrefix const meta urgent broadcast hybrid
syntax keyword xtaClause state branchpoint commit init trans select guard sync assign probability priority default
syntax keyword xtaStatement if else for while do return break continue assert
syntax keyword xtaOperator and or xor not imply forall exists sum
syntax keyword xtaBoolean true false
syntax match xtaNumber "\<\d\+\%(\.\d\+\)\=\>"
syntax match xtaCheck "@check\>\%(\%(\*/\)\@!.\)*" contained
syntax match xtaComment "//.*" contains=xtaCheck,@Spell
syntax region xtaComment start="/\*" end="\*/" contains=xtaCheck,@Spell

highlight default link xtaStructure Structure
highlight default link xtaType Type
highlight default link xtaPrefix StorageClass
highlight default link xtaClause Keyword
highlight default link xtaStatement Statement
highlight default link xtaOperator Operator
highlight default link xtaBoolean Boolean
highlight default link xtaNumber Number
highlight default link xtaCheck SpecialComment
highlight default link xtaComment Comment

let b:current_syntax = 'xta'
