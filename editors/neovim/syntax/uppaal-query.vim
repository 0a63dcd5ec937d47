if exists('b:current_syntax')
  finish
endif

runtime! syntax/xta.vim

syntax match uppaalQueryPath "\<[AE]\s*\%(<>\|\[\]\)\|-->\|\<Pr\>\|<>\|\[\]"
syntax keyword uppaalQueryDeadlock deadlock

highlight default link uppaalQueryPath Statement
highlight default link uppaalQueryDeadlock Constant

let b:current_syntax = 'uppaal-query'
