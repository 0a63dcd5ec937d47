if exists('b:current_syntax')
  finish
endif

syntax keyword vmlSection VVM DEFINE VAR INIT TRANS PROC FAIRNESS SPEC MODULE PROCEDURE ASSUMPTION GUARANTEE MAIN
syntax keyword vmlKeyword RETURN for in
syntax keyword vmlTemporal AX AF AG EX EF EG A E U R P
syntax keyword vmlType int char record
syntax keyword vmlConstant TRUE FALSE pid running
syntax match vmlNumber "\<\d\+\>"
syntax match vmlCharacter "'\%(\\n\|[^']\)'"
syntax match vmlCheck "@check\>.*" contained
syntax match vmlComment "//.*" contains=vmlCheck,@Spell

highlight default link vmlSection Statement
highlight default link vmlKeyword Keyword
highlight default link vmlTemporal Keyword
highlight default link vmlType Type
highlight default link vmlConstant Constant
highlight default link vmlNumber Number
highlight default link vmlCharacter Character
highlight default link vmlCheck SpecialComment
highlight default link vmlComment Comment

let b:current_syntax = 'vml'
