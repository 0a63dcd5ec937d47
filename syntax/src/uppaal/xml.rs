//! The grammar of the XML format. The lexer lets a tag through only in its place.

use super::UppaalKind::{self, *};
use super::expressions::to_end;
use super::{P, declarations, queries, templates};

pub(super) fn file(p: &mut P<'_>) {
    while p.at(RootTag) {
        p.bump();
        let mut has_system = false;
        while !p.at(End) {
            has_system |= p.at(SystemTag);
            element(p);
        }
        if !has_system {
            p.fail::<()>("the model has no `<system>` element; add one that lists its processes", None);
        }
        close(p);
    }
}

fn close(p: &mut P<'_>) {
    p.bump_as(Passed);
    p.eat(EndTag);
}

fn node_of(tag: UppaalKind) -> UppaalKind {
    match tag {
        TemplateTag => Template,
        ParameterTag => Parameters,
        LocationTag => Location,
        BranchpointTag => Branchpoint,
        InitTag => InitClause,
        UrgentTag => UrgentClause,
        CommittedTag => CommitClause,
        TransitionTag => Edge,
        SourceTag => Source,
        TargetTag => Target,
        InvariantTag => Invariant,
        RateTag => Rate,
        SelectTag => SelectClause,
        GuardTag => GuardClause,
        SyncTag => SyncClause,
        UpdateTag => UpdateClause,
        WeightTag => WeightClause,
        _ => Section,
    }
}

fn element(p: &mut P<'_>) {
    let tag = p.current();
    p.node(node_of(tag), |p| {
        p.bump();
        if p.at(IdText) {
            p.leaf(Id);
        }
        match tag {
            SystemTag => declarations::file(p),
            _ if p.at(End) => {}
            DeclarationTag => _ = declarations::all(p),
            NameTag => to_end(p, |p| p.declared(|p| declarations::name(p, "a name"))),
            ParameterTag => to_end(p, declarations::parameter_list),
            FormulaTag => queries::query(p),
            _ if (InvariantTag..=WeightTag).contains(&tag) => to_end(p, |p| templates::label(p, node_of(tag))),
            _ => {
                while !p.at(End) {
                    element(p);
                }
            }
        }
        close(p);
    })
}
