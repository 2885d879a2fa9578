" Colours for rhombot's agent language.

if exists("b:current_syntax")
  finish
endif

syntax keyword agentControl assert break continue else for if loop match repeat return then while
syntax keyword agentControl enter phase nextgroup=agentPhase skipwhite
syntax keyword agentImport as from needs use
syntax keyword agentOperator and in not or
syntax keyword agentAction move place take
syntax keyword agentAction halt nextgroup=agentAnswer skipwhite
syntax keyword agentAction retype nextgroup=agentBits skipwhite
syntax keyword agentDeclaration const enum let record type var
syntax keyword agentDeclaration fn proc nextgroup=agentRoutine skipwhite
syntax keyword agentDeclaration machine nextgroup=agentMachine skipwhite
syntax keyword agentLiteral false none true

" These words are keywords only in one place, and can be names elsewhere.
syntax keyword agentSetting contained about carrying degree flat genus hole_width requires start task tile_types
syntax keyword agentBitsWord contained clear set
syntax match agentDeclaration /\<tile\ze\s\+\%(enum\|record\)\>/
syntax region agentMachine contained start=/\ze\S/ end=/}/ contains=agentSetting,agentComment,agentText,agentNumber
syntax match agentBits contained /\%(set\|clear\)\>\%(\s*=\)\@![^;}#]*/ contains=agentBitsWord,agentNumber,agentDirection

syntax keyword agentDirection HERE DIRECTIONS UNE UW USE N NW SW S SE NE DNW DSW DE
syntax keyword agentType bool int Direction Offset
syntax match agentPhase contained /\k\+/
syntax match agentAnswer contained /\k\+/
syntax match agentRoutine contained /\k\+/
syntax match agentNumber /\<\d\w*/
syntax match agentText /"[^"]*"/
syntax match agentComment /#.*/ contains=@Spell

highlight default link agentControl Statement
highlight default link agentImport Include
highlight default link agentOperator Operator
highlight default link agentAction Special
highlight default link agentBitsWord agentAction
highlight default link agentDeclaration Keyword
highlight default link agentSetting Keyword
highlight default link agentLiteral Boolean
highlight default link agentDirection Constant
highlight default link agentType Type
highlight default link agentPhase Label
highlight default link agentAnswer String
highlight default link agentRoutine Function
highlight default link agentNumber Number
highlight default link agentText String
highlight default link agentComment Comment

let b:current_syntax = "agent"
