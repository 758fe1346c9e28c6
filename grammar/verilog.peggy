// Structural Verilog, after the preprocessor has blanked comments, attributes and directives.
// A statement that does not parse becomes a "bad" item, so that one run reports every fault in a file.
// The tree's types are in verilog-syntax.ts.

{{
const KEYWORDS = new Set(`module macromodule endmodule input output inout wire tri uwire reg logic supply0 supply1 assign
  parameter localparam signed specify endspecify defparam`.split(/\s+/));
const BEHAVIOURAL = new Set(`always always_ff always_comb always_latch initial function task generate genvar for if case
  integer real time event wand wor triand trior tri0 tri1 trireg and nand or nor xor xnor not buf bufif0 bufif1 notif0
  notif1 pullup pulldown nmos pmos cmos rnmos rpmos rcmos tran tranif0 tranif1 rtran rtranif0 rtranif1`.split(/\s+/));
const PRECEDENCE = [["||"], ["&&"], ["|"], ["^", "~^", "^~"], ["&"], ["==", "!=", "===", "!=="], ["<", "<=", ">", ">="],
  ["<<", ">>", "<<<", ">>>"], ["+", "-"], ["*", "/", "%"], ["**"]];
const rank = (operator) => PRECEDENCE.findIndex((level) => level.includes(operator));

function byPrecedence(head, tail) {
  let next = 0;
  const climb = (first, least) => {
    let left = first;
    while (next < tail.length && rank(tail[next][0]) >= least) {
      const [operator, operand] = tail[next++];
      left = { kind: "operation", operator, operands: [left, climb(operand, rank(operator) + 1)], at: left.at };
    }
    return left;
  };
  return climb(head, 0);
}
}}

File = _ @(Module / Primitive / Stray)*

Primitive = "primitive" End _ name:Name (!"endprimitive" .)* "endprimitive" _ {
  return { kind: "module", name, parameters: [], ports: [], items: [{ kind: "behavioural", word: "primitive", at: offset() }],
    start: offset(), end: range().end };
}

Stray = (!ModuleKeyword (Word / .) _)+ { return { kind: "bad", rule: "Module", at: offset() }; }

Module = ModuleKeyword _ name:Name header:(Header / BadHeader) items:Item* end:EndModule? {
  if (!end) items.push({ kind: "bad", rule: "EndModule", at: range().end });
  return { kind: "module", name, parameters: header.parameters, ports: header.ports, items: [...header.items, ...items],
    start: offset(), end: range().end };
}
ModuleKeyword = ("module" / "macromodule") End
EndModule = "endmodule" End _ (":" _ Name)? { return true; }

Header = parameters:("#" _ "(" _ @HeaderParameter|.., Comma| ")" _)? ports:("(" _ @HeaderPort|.., Comma| ")" _)? Semicolon {
  const items = [];
  for (const port of ports ?? []) {
    if (port.type) items.push({ kind: "declaration", ...port.type, names: [] });
    items.at(-1)?.names.push({ name: port.name });
  }
  return { parameters: parameters ?? [], ports: (ports ?? []).map((port) => port.name), items };
}
BadHeader = SkippedStatement { return { parameters: [], ports: [], items: [{ kind: "bad", rule: "Header", at: offset() }] }; }
HeaderParameter = local:(@ParameterKeyword _)? ParameterType parameter:Parameter { return { ...parameter, local: local === "localparam" }; }
HeaderPort = type:PortType? name:Name { return { type, name }; }

Item = Statement / Behavioural / BadItem
Statement = Instances / Declaration / Assign / Parameters / Specify / Semicolon { return { kind: "nothing" }; }

Behavioural = word:Word &{ return BEHAVIOURAL.has(word); } (!("endmodule" End) (Word / .))* {
  return { kind: "behavioural", word, at: offset() };
}
BadItem = SkippedStatement { return { kind: "bad", rule: "Statement", at: offset() }; }
SkippedStatement = (!(";" / "endmodule" End / ModuleKeyword) (Word / Escaped / .))+ Semicolon?

Specify = "specify" End (!"endspecify" .)* "endspecify" _ { return { kind: "nothing" }; }

Declaration = type:(PortType / NetDeclarationType) names:Declared|1.., Comma| Semicolon { return { kind: "declaration", ...type, names }; }
PortType = direction:("input" / "output" / "inout") End _ type:NetType? range:SignedRange { return { direction, type, range }; }
NetDeclarationType = type:NetType range:SignedRange Delay? { return { type, range }; }
NetType = @("wire" / "tri" / "uwire" / "reg" / "logic" / "supply0" / "supply1") End _
SignedRange = (("signed" / "vectored" / "scalared") End _)* @Range?
Declared = name:Name words:Range? value:("=" _ @Expression)? { return { name, words, value }; }
Range = "[" _ left:Expression ":" _ right:Expression "]" _ { return { left, right }; }
Delay = "#" _ ("(" [^)]* ")" / [0-9.]+ / Word) _

Assign = "assign" End _ Delay? pairs:(target:Primary "=" _ value:Expression { return { target, value }; })|1.., Comma| Semicolon {
  return { kind: "assign", pairs };
}

ParameterKeyword = @("parameter" / "localparam") End
ParameterType = (("integer" / "signed" / "real" / "int") End _)* Range?
Parameters = keyword:ParameterKeyword _ ParameterType list:Parameter|1.., Comma| Semicolon {
  return { kind: "parameters", list: list.map((parameter) => ({ ...parameter, local: keyword === "localparam" })) };
}
Parameter = name:Name "=" _ value:Expression { return { name, value }; }

Instances = type:Name overrides:("#" _ @Connections / Delay { return null; })? list:Instance|1.., Comma| Semicolon {
  return { kind: "instances", type, overrides, list };
}
Instance = name:Name range:Range? connections:Connections { return { name, range, connections }; }
Connections = "(" _ @(Named|1.., Comma| / &")" { return []; } / Positional|1.., Comma|) ")" _
Named = "." _ name:Name value:("(" _ @Expression? ")" _ / "" { return name; }) { return { name, value }; }
Positional = value:Expression? { return { name: null, value }; }

Expression = @Name &[),;] / head:Binary tail:("?" _ @Expression ":" _ @Expression)? {
  return tail ? { kind: "operation", operator: "?", operands: [head, ...tail], at: head.at } : head;
}
Binary = head:Unary tail:(@Operator _ @Unary)* { return tail.length > 0 ? byPrecedence(head, tail) : head; }
Operator "an operator" = $("**" / "<<<" / ">>>" / "<<" / ">>" / [=!] "=" "="? / [<>] "="? / "&&" / "||" / "~^" / "^~" / [+-] !":" / [*/%&|^])
Unary = Primary / operator:UnaryOperator _ operand:Unary { return { kind: "operation", operator, operands: [operand], at: offset() }; }
UnaryOperator "an expression" = [-+~!&|^]

Primary = Selected / Number / Concatenation / "(" _ @Expression ")" _ / Call / Text
Selected = name:Name selection:("[" _ @Expression @(@$([+-]? ":") _ @Expression)? "]" _)? {
  if (!selection) return name;
  const [left, rest] = selection;
  return { kind: "select", name, left, mode: rest?.[0] ?? ":", right: rest?.[1] ?? left, at: name.at };
}
Concatenation = "{" _ head:Expression rest:(Concatenation / (Comma @Expression)*) "}" _ {
  if (Array.isArray(rest)) return { kind: "concatenation", parts: [head, ...rest], at: offset() };
  return { kind: "replication", count: head, part: rest, at: offset() };
}
Call "an expression" = operator:$("$" Word) _ "(" _ operands:Expression|1.., Comma| ")" _ { return { kind: "operation", operator, operands, at: offset() }; }
Text "an expression" = '"' ("\\" . / [^"\n])* '"' _ { return { kind: "other", at: offset() }; }

Number "a number"
  = size:$([0-9][0-9_]*)? _ "'" [sS]? base:[bodhBODH] _ digits:$[0-9a-fA-FxXzZ?_]+ _ {
    const clean = (part) => part.replaceAll("_", "").toLowerCase();
    return { kind: "number", size: size ? Number(clean(size)) : null, base: clean(base), digits: clean(digits), at: offset() };
  }
  / "'" digits:[01xzXZ] _ { return { kind: "fill", digit: digits.toLowerCase(), at: offset() }; }
  / [0-9]+ "." [0-9]+ ([eE] [+-]? [0-9]+)? _ { return { kind: "other", at: offset() }; }
  / digits:$([0-9][0-9_]*) _ { return { kind: "number", size: null, base: "d", digits: digits.replaceAll("_", ""), at: offset() }; }

Name "a name"
  = text:Word !{ return KEYWORDS.has(text) || BEHAVIOURAL.has(text); } _ { return { kind: "name", text, at: offset() }; }
  / text:Escaped _ { return { kind: "name", text, at: offset() + 1 }; }
Word "a name" = $([a-zA-Z_] [a-zA-Z0-9_$]*)
Escaped = "\\" @$[^ \t\n\f]+
End = ![a-zA-Z0-9_$]
Comma = "," _
Semicolon = ";" _
_ "space" = $[ \t\n\f]*
