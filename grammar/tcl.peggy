// Tcl's commands and words, as SDC files use them. A word is a list of pieces.

Script = Between @(@Command Between)*
Between = (Gap / [\n;] / "#" ("\\" . / [^\n])*)*
Gap = [ \t\r\f] / "\\" [ \t\r]* "\n"

Command = words:Word|1.., Gap+| Gap* &([\n;\]] / !.) { return { words, at: offset() }; }

Word "a word"
  = "{" text:$Balanced "}" { return { pieces: [text], at: offset(), isBraced: true }; }
  / '"' pieces:(Substitution / $[^"\\$[]+ / "$")* '"' { return { pieces, at: offset() }; }
  / !["{] pieces:(!Gap @(Substitution / $[^ \t\r\f\n;\\$[\]]+ / "$"))+ { return { pieces, at: offset() }; }

Balanced = ("\\" . / [^{}] / "{" Balanced "}")*

Substitution
  = "[" index:$("*" / [0-9:]+) "]" { return `[${index}]`; }
  / "[" script:Script "]" { return { script }; }
  / "${" name:$[^}]* "}" { return { variable: [name], at: offset() }; }
  / "$" name:$([a-zA-Z0-9_] / "::")+ index:("(" @(Substitution / $[^)\\$[]+)* ")")?
    { return { variable: index ? [name, "(", ...index, ")"] : [name], at: offset() }; }
  / "\\" [ \t\r]* "\n" { return " "; }
  / "\\" @.

// The text of an expression, which is substituted once more.
Pieces = (Substitution / $[^\\$[]+ / "$")*

List = Blank @(@Item Blank)*
Blank = (Gap / "\n")*
Item = "{" @$Balanced "}" / '"' @$[^"]* '"' / $(!Gap ("\\" . / [^ \t\r\f\n]))+
