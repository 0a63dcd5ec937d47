//! Names, literals, elements, members and quantifiers.

use statelens_checker::model::{BinaryOp, Range};
use statelens_checker::timed::{Condition, Expr, Place, Quantifier, Role, Subscript};
use text_size::TextRange;

use super::reader::{Context, Reader};
use super::tree::{self, Kind, Node};
use super::types::{Declared, Type, size};
use super::values::{Value, as_constant, binary, joined, truth};
use super::world::{Located, Meaning};
use crate::symbols::{SymbolId, SymbolKind};

impl Reader<'_> {
    /// `None` after an error, which is then reported, or where it depends on something unknown.
    pub(super) fn value(&mut self, node: Node<'_>) -> Option<Value> {
        self.spend(1, node.range())?;
        match node.kind() {
            Kind::Literal => self.literal(node),
            Kind::Name => self.name(node, SymbolKind::Variable),
            Kind::Parenthesized => self.value(tree::operands(node).next()?),
            Kind::Unary => self.unary(node),
            Kind::Postfix => self.postfix(node),
            Kind::Binary => self.binary(node),
            Kind::Conditional => self.conditional(node),
            Kind::Assignment => self.assignment(node),
            Kind::Quantified => self.quantified(node),
            Kind::Indexed => self.element(node, SymbolKind::Variable),
            Kind::Call => self.call(node),
            Kind::Member => self.member(node),
            _ => None,
        }
    }

    /// `wanted` is what to call the name at its root, should that be unknown.
    pub(super) fn value_as(&mut self, node: Node<'_>, wanted: SymbolKind) -> Option<Value> {
        match node.kind() {
            Kind::Name => self.name(node, wanted),
            Kind::Indexed => self.element(node, wanted),
            _ => self.value(node),
        }
    }

    fn literal(&mut self, node: Node<'_>) -> Option<Value> {
        let (text, range) = (tree::word(node), node.range());
        match tree::operator(node) {
            Kind::Number => match text.parse() {
                Ok(number) => Some(Value::integer(Expr::Constant(number))),
                Err(_) => self.fail("number-too-large", range, "this number does not fit in 32 bits"),
            },
            Kind::Decimal => Some(Value::Double(text.parse().ok())),
            Kind::Quoted => Some(Value::Text),
            Kind::Deadlock if self.context == Context::Query => Some(Value::Condition(Condition::Deadlock)),
            Kind::Deadlock => self.fail("out-of-place", range, "only a query can test for `deadlock`"),
            kind => Some(Value::boolean(Expr::Constant((kind == Kind::True).into()))),
        }
    }

    fn name(&mut self, node: Node<'_>, wanted: SymbolKind) -> Option<Value> {
        let meaning = self.look_up(node, wanted)?;
        self.value_of(meaning, node)
    }

    fn value_of(&mut self, meaning: Meaning, node: Node<'_>) -> Option<Value> {
        let name = tree::word(node);
        let problem = match meaning {
            Meaning::Constant(value, ty) => return Some(Value::Computed(Expr::Constant(value), ty)),
            Meaning::Double(value) => return Some(Value::Double(value)),
            Meaning::Variable(located) => {
                self.effects.read(located.variable);
                return Some(Value::Place(located));
            }
            Meaning::Unknown => return None,
            Meaning::Template(_) if self.is_question() => return self.process(node, None),
            Meaning::Template(_) => format!("`{name}` is a process, and only a query can look into one"),
            Meaning::Type(_) => format!("`{name}` is a type, and no value"),
            Meaning::Function(_) | Meaning::Unfinished => format!("`{name}` is a function; call it, as in `{name}()`"),
        };
        self.fail("wrong-kind", node.range(), problem)
    }

    /// The instance that a query names.
    pub(super) fn process(&mut self, name: Node<'_>, arguments: Option<Node<'_>>) -> Option<Value> {
        let (text, range) = (tree::word(name), name.range().cover(arguments.unwrap_or(name).range()));
        let given = Vec::from_iter(arguments.into_iter().flat_map(tree::operands).map(|argument| {
            let value = self.fixed(argument)?;
            let wanted = value.ty().filter(|ty| ty.is_number()).cloned().unwrap_or(Type::INT);
            let expr = self.cell(value, &wanted, argument.range())?;
            self.evaluate(&expr, argument.range())
        }));
        let Some(listed) = self.world.listed.get(&*text).cloned() else {
            return self.fail(
                "wrong-kind",
                range,
                format!("`{text}` is no process: the `system` line does not list it"),
            );
        };
        let given: Vec<i32> = given.into_iter().collect::<Option<_>>()?;
        let instances = &self.world.instances[listed.clone()];
        let (first, last) = (instances.first()?, instances.last()?);
        match instances.binary_search_by(|instance| instance.arguments.cmp(&given)) {
            Ok(position) => Some(Value::Process(listed.start + position)),
            Err(_) if self.is_dead && given.len() == first.arguments.len() => Some(Value::Process(listed.start)),
            Err(_) if instances.len() == 1 => {
                let message = format!("the only such process is `{}`", first.name);
                self.fail("wrong-arguments", range, message)
            }
            Err(_) => {
                let message = format!("name one of the processes from `{}` to `{}`", first.name, last.name);
                self.fail("wrong-arguments", range, message)
            }
        }
    }

    fn element(&mut self, node: Node<'_>, wanted: SymbolKind) -> Option<Value> {
        let mut parts = tree::operands(node);
        let (whole_node, index_node) = (parts.next()?, parts.next());
        let (whole, index) = (self.value_as(whole_node, wanted), index_node.and_then(|index| self.value(index)));
        let (mut located, array) = match whole? {
            Value::Place(located) if let Type::Array(array) = located.ty.clone() => (located, array),
            other => {
                let message = format!("this is {}, so it takes no index", other.noun());
                return self.fail("not-an-array", whole_node.range(), message);
            }
        };
        let range = index_node?.range();
        let index = self.cell(index?, &array.index, range)?;
        let (bounds @ Range { min, max }, stride) = (array.index.range(), array.element.cells() as u32);
        match as_constant(&index) {
            Some(at) if bounds.contains(at) => located.place.offset += at.abs_diff(min) * stride,
            known => {
                if let Some(at) = known.filter(|_| self.context != Context::Constant) {
                    self.warn_of_fault("index-out-of-range", range, format!("the index {at} is outside {min}..{max}"));
                }
                located.place.subscripts.push(Subscript { index, first: min, length: size(bounds) as u32, stride });
            }
        }
        Some(Value::Place(Located { ty: array.element.clone(), ..located }))
    }

    fn member(&mut self, node: Node<'_>) -> Option<Value> {
        let mut parts = node.children();
        let whole_node = parts.next()?;
        let wanted = if self.is_question() { SymbolKind::Process } else { SymbolKind::Variable };
        let (whole, name) = (self.value_as(whole_node, wanted)?, parts.next()?);
        let text = tree::word(name);
        match whole {
            Value::Process(process)
                if let Some(&(symbol, at)) = self.world.instances[process].locations.get(&*text) =>
            {
                self.refer(name, symbol);
                let variable = self.world.network.processes[process].location;
                self.effects.read(Some(variable.0));
                Some(Value::boolean(binary(BinaryOp::Equal, Expr::Read(variable.into()), Expr::Constant(at as i32))))
            }
            Value::Process(process) => {
                let meaning = self.local_of(process, name)?;
                self.value_of(meaning, name)
            }
            Value::Place(mut located) if let Type::Record(record) = located.ty.clone() => {
                let Some(field) = record.positions.get(&*text).map(|&at| &record.fields[at]) else {
                    let similar = self.guess(&text, record.fields.iter().map(|field| field.name.as_str()));
                    let problem = format!("this record has no field `{text}`");
                    return self.undeclared(name, SymbolKind::Field, true, problem, similar);
                };
                self.refer(name, field.symbol);
                located.place.offset += field.offset;
                Some(Value::Place(Located { ty: field.ty.clone(), ..located }))
            }
            other => self.mismatch(whole_node.range(), "a record", &other),
        }
    }

    pub(super) fn local_of(&mut self, process: usize, name: Node<'_>) -> Option<Meaning> {
        let (instance, text) = (&self.world.instances[process], tree::word(name));
        if let Some(entry) = instance.locals.get(&*text).cloned() {
            self.refer(name, entry.symbol);
            return Some(entry.meaning);
        }
        let similar = self.guess(&text, instance.locations.keys().chain(instance.locals.keys()).map(String::as_str));
        let problem = format!("`{}` has no location or variable `{text}`", instance.name);
        self.undeclared(name, SymbolKind::State, true, problem, similar)
    }

    /// The symbol of `i : T`, not yet declared, and the type that it ranges over.
    fn domain(&mut self, binding: Node<'_>) -> Option<(SymbolId, Option<Type>)> {
        let type_node = binding.child(Kind::Type);
        let ty = type_node.and_then(|node| match self.type_(node, None)?.ty {
            ty if ty.is_domain() => Some(ty),
            ty => {
                let message = format!("`{ty}` is no range; give a bounded integer such as `int[0,3]`, or a scalar set");
                self.fail("not-a-range", node.range(), message)
            }
        });
        let symbol = self.new_symbol(binding.child(Kind::Name)?, SymbolKind::Constant, binding.range());
        let entry = self.findings.symbol(symbol);
        entry.is_bound = true;
        entry.signature.extend(ty.as_ref().map(|ty| format!(" : {ty}")));
        Some((symbol, ty))
    }

    /// Declares `i : T` as a local that the checker fills.
    pub(super) fn bind(&mut self, binding: Node<'_>) -> Option<statelens_checker::model::VariableId> {
        let (symbol, ty) = self.domain(binding)?;
        let declared = ty.map(|ty| Declared { ty, is_const: true, is_meta: false });
        let local = declared.and_then(|declared| self.allocate(symbol, &declared, Role::Local, &[]));
        self.declare(symbol, local.clone().map_or(Meaning::Unknown, |(_, located)| Meaning::Variable(located)));
        local.map(|(variable, _)| variable)
    }

    fn quantified(&mut self, node: Node<'_>) -> Option<Value> {
        let (binding, body) = (node.child(Kind::Binding)?, tree::operands(node).next());
        let quantifier = match tree::operator(node) {
            Kind::Forall => Quantifier::Forall,
            Kind::Exists => Quantifier::Exists,
            _ => Quantifier::Sum,
        };
        if tree::word(node) == "foreach" {
            return self.unsupported(node.range(), "dynamic templates");
        }
        if self.is_question() {
            return self.scoped(node.range(), |this| this.unrolled(quantifier, binding, body));
        }
        let (variable, value) =
            self.scoped(node.range(), |this| (this.bind(binding), body.and_then(|b| this.value(b))));
        let (variable, value, range) = (variable?, value?, body?.range());
        let over = |body| Expr::Quantified(quantifier, variable, Box::new(body));
        match (quantifier, value) {
            (Quantifier::Forall, Value::Condition(body)) => {
                Some(Value::Condition(Condition::Forall(variable, Box::new(body))))
            }
            (Quantifier::Exists, Value::Condition(body)) => {
                self.allow_disjunction(tree::head(node), "`exists` over clocks")?;
                Some(Value::Condition(Condition::Exists(variable, Box::new(body))))
            }
            (Quantifier::Sum, value) => self.integer_of(value, range).map(over).map(Value::integer),
            (_, value) => self.integer_of(value, range).map(over).map(Value::boolean),
        }
    }

    /// A query reads the body for each value, since that may pick a process.
    fn unrolled(&mut self, quantifier: Quantifier, binding: Node<'_>, body: Option<Node<'_>>) -> Option<Value> {
        let (symbol, ty) = self.domain(binding)?;
        let Some((ty, body)) = ty.zip(body) else {
            self.declare(symbol, Meaning::Unknown);
            return body.and_then(|body| self.value(body)).and(None);
        };
        self.spend(size(ty.range()), binding.range())?;
        let mut parts = Vec::new();
        for value in ty.range().min..=ty.range().max {
            self.declare(symbol, Meaning::Constant(value, ty.clone()));
            parts.push(match quantifier {
                Quantifier::Sum => Condition::Data(self.integer(body)?),
                _ => self.condition(body)?,
            });
        }
        let data = |part: &Condition| if let Condition::Data(expr) = part { Some(expr.clone()) } else { None };
        Some(match (quantifier, parts.iter().map(data).collect()) {
            (Quantifier::Forall, None) => Value::Condition(Condition::All(parts)),
            (_, None) => Value::Condition(Condition::Any(parts)),
            (Quantifier::Forall, Some(data)) => Value::boolean(truth(joined(BinaryOp::And, data))),
            (Quantifier::Exists, Some(data)) => Value::boolean(truth(joined(BinaryOp::Or, data))),
            (_, Some(data)) => Value::integer(joined(BinaryOp::Add, data)),
        })
    }

    /// A local that holds a value on its way. A question has none.
    pub(super) fn temporary(&mut self, ty: &Type, range: TextRange) -> Option<Place> {
        if self.is_question() {
            return self
                .unsupported(range, "queries that call a function for a record, or pass it a value by reference");
        }
        self.add_cells("(value)", ty, &Role::Local, &mut std::iter::empty(), range).map(Place::from)
    }
}
