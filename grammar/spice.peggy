// SPICE and CDL, as far as their dialects agree: cards made of words and name=value pairs.
// What a word means depends on the models and subcircuits around it, so formats/spice-reader.ts decides that.
// Every text parses. The tree's types are in spice.ts.

File = cards:Line|.., "\n"| { return cards.filter(Boolean); }

Line = Blank* @(Control / Directive / Comment / Card)? Gap? [^\n]*

Control = ".control"i (!("\n" Blank* ".endc"i) .)* ("\n" [^\n]*)? {
  return { words: [{ text: ".control", at: offset() }], parameters: [] };
}

// xschem comments out the lines around its top circuit; CDL keeps its extensions in comments.
Directive = "**" &(".subckt"i / ".ends"i) @Card / "*" &("." [a-zA-Z] / "+" Blank) card:Card { return { ...card, commented: true }; }
Comment = ("*" / "//") [^\n]* { return null; }
TrailingComment = (";" / "$" &(Blank / "\n" / !.)) [^\n]*

Card = fields:Field|1.., Gap| {
  return { words: fields.filter((field) => !field.value), parameters: fields.filter((field) => field.value) };
}
Field = word:Word value:(Gap? "=" Gap? @Value)? { return value ? { name: word, value } : word; } / Equals
Equals = "=" { return { text: "=", at: offset() }; }

Word = !TrailingComment (Quoted / [^ \t\f\n=;]) ([^ \t\f\n=;])* { return { text: text(), at: offset() }; }
Value = !TrailingComment (Quoted / Braced / Bracketed / [^ \t\f\n;])+ {
  return { text: text().replace(/\n[ \t]*\+/g, " "), at: offset() };
}
Quoted = "'" (Continuation / [^'\n])* "'" / '"' [^"\n]* '"'
Braced = "{" (Continuation / [^}\n])* "}"
Bracketed = "(" (Continuation / [^)\n])* ")"

Gap = (Continuation / Blank)+
Continuation = TrailingComment? "\n" (Blank* ("*" [^\n]*)? "\n")* Blank* "+"
Blank = [ \t\f]
