// The arithmetic of SPICE parameters. The tree's types are in expression.ts.

{{
const chain = (first, rest) => rest.reduce((left, [name, right]) => ({ kind: "call", name, of: [left, right] }), first);
}}

Text = _ @Choice _

Choice = test:Either branches:(_ "?" _ @Choice _ ":" _ @Choice)? {
  return branches ? { kind: "call", name: "if", of: [test, ...branches] } : test;
}
Either = first:Both rest:(_ @"||" _ @Both)* { return chain(first, rest); }
Both = first:Comparison rest:(_ @"&&" _ @Comparison)* { return chain(first, rest); }
Comparison = first:Sum rest:(_ @("<=" / ">=" / "==" / "!=" / "<" / ">") _ @Sum)* { return chain(first, rest); }
Sum = first:Product rest:(_ @[+-] _ @Product)* { return chain(first, rest); }
Product = first:Signed rest:(_ @[*/%] _ @Signed)* { return chain(first, rest); }
Signed = "+" _ @Signed / "-" _ value:Signed { return { kind: "call", name: "negate", of: [value] }; } / Power
Power = base:Atom exponent:(_ ("**" / "^") _ @Signed)? {
  return exponent ? { kind: "call", name: "pow", of: [base, exponent] } : base;
}

Atom
  = Number
  / name:Name of:(_ "(" _ @Choice|.., _ "," _| _ ")")? { return of ? { kind: "call", name, of } : { kind: "name", name }; }
  / "(" @Text ")"
  / "{" @Text "}"
  / "'" @Text "'"
  / '"' @Text '"'

// Letters after the scale factor are a unit, which means nothing.
Number = digits:$(([0-9]+ "."? [0-9]* / "." [0-9]+) ("e"i [+-]? [0-9]+)?) scale:$("meg"i / "mil"i / [tgkmuµμnpfa]i)? [a-z]i* {
  return { kind: "number", digits, scale: scale.toLowerCase() };
}
Name = [a-z_]i [a-z0-9_.]i* { return text().toLowerCase(); }
_ = [ \t]*
