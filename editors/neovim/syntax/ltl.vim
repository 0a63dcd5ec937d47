if exists('b:current_syntax')
  finish
endif

syntax match ltlProse "^.*" contains=@Spell
syntax match ltlDefinition "^\s*#define\>.*" contains=ltlDirective,ltlNumber
syntax match ltlProperty "^\s*#property\>.*" contains=ltlDirective,ltlOperator
syntax match ltlDirective "#\%(define\|property\)" contained
syntax match ltlOperator "[XOFGUWRV]\|<>\|\[\]\|<\?->\|&&\|||\|[!*+^]" contained
syntax match ltlNumber "\<\d\+\>" contained

highlight default link ltlProse Comment
highlight default link ltlDirective PreProc
highlight default link ltlOperator Keyword
highlight default link ltlNumber Number

let b:current_syntax = 'ltl'
