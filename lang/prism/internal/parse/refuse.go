package parse

import (
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// modelType returns the name of the model type that a keyword declares, or "".
func modelType(word string) string {
	switch word {
	case "dtmc", "probabilistic":
		return "DTMC"
	case "mdp", "nondeterministic":
		return "MDP"
	case "ctmc", "stochastic":
		return "CTMC"
	case "pta", "popta":
		return strings.ToUpper(word) + ", a timed automaton"
	case "pomdp":
		return "POMDP, a partially observable MDP"
	case "smg", "csg", "tptg", "stpg":
		return strings.ToUpper(word) + ", a stochastic game"
	case "ma":
		return "MA, a Markov automaton"
	case "ctmdp", "lts", "idtmc", "imdp", "ipomdp":
		return strings.ToUpper(word)
	}
	return ""
}

// kind consumes a model type, or refuses it.
func (p *parser) kind() lang.Kind {
	found := modelType(p.Token.Text)
	for _, kind := range [...]lang.Kind{lang.DTMC, lang.MDP, lang.CTMC} {
		if found == kind.String() {
			p.Next()
			return kind
		}
	}
	p.refuseType("the model type is " + found)
	return 0
}

func (p *parser) refuseType(finding string) {
	syntax.FailHint(p.Pos(), "PRISM or Storm may be able to check it", "%s, and FlyFast checks DTMCs, MDPs and CTMCs", finding)
}

// refuseExtension fails at a keyword that only other types of model have.
func (p *parser) refuseExtension() {
	switch word := p.Token.Text; word {
	case "clock", "invariant":
		p.refuseType(word + " belongs in a timed automaton (PTA)")
	case "observable", "observables":
		p.refuseType(word + " belongs in a partially observable MDP (POMDP)")
	case "player":
		p.refuseType("player belongs in a stochastic game")
	}
}

// failDeclaration fails at a token that starts no declaration of a model.
func (p *parser) failDeclaration(m *Model) {
	word, next := p.Token.Text, p.Peek()
	p.refuseCapitals(p.Token)
	p.refuseExtension()
	switch {
	case word == "{" && strings.Contains(p.source.Text, `"jani-version"`):
		syntax.FailHint(p.Pos(), "package jani reads it", "this is a JANI file, not the PRISM language")
	case p.Previous.Text == "" && (word == "{" || word == "<"):
		syntax.FailHint(p.Pos(), "a model is plain text that starts with dtmc, mdp or ctmc",
			"this looks like JSON, XML, HTML or RTF, not like the PRISM language")
	case p.startsProperty(p.Token) && len(m.Modules) == 0:
		syntax.FailHint(p.Pos(), "name the model first and the property file second", "this looks like a property file, not a model")
	case p.startsProperty(p.Token):
		syntax.FailHint(p.Pos(), "move it to a property file, or pass it with -pf", "a property cannot stand in a model file")
	case p.atVariable():
		syntax.FailHint(p.Pos(), "move it into a module, or write global before it", "a variable is declared outside a module")
	case (word == "state" || word == "action") && next.Kind == syntax.NameToken:
		syntax.FailHint(p.Pos(), "give the file the extension .pop", "this looks like a population model, not a PRISM one")
	}
	p.Unexpected("a declaration such as const, formula, module, label or rewards",
		"dtmc", "mdp", "ctmc", "const", "formula", "global", "module", "label", "rewards", "system", "init")
}

// refuseCapitals fails if t would be a keyword in lower case.
func (p *parser) refuseCapitals(t syntax.Token) {
	if lower := strings.ToLower(t.Text); lower != t.Text && (modelType(lower) != "" || reserved(lower)) {
		syntax.FailHint(lang.Position{Source: p.source, Offset: t.Offset}, "write "+lower, "%s is in the wrong case: keywords are in lower case", t.Text)
	}
}

// failBranch fails after what was read as a probability, but has no ':' after it.
func (p *parser) failBranch(prob *syntax.Expr) {
	switch {
	case p.Is("'"):
		syntax.FailHint(prob.Start(), "write it as in (x'=1)", "an update needs brackets round it")
	case p.Is(";") && (prob.Op == syntax.Equal || prob.Op == syntax.And):
		syntax.FailHint(prob.Start(), "write it as in (x'=1)", "an update needs a ' after its variable")
	}
	p.Expect(":")
}

// refuseModel fails if the next token of a property file belongs in a model.
func (p *parser) refuseModel() {
	if p.Is("module") || p.Is("global") || p.Is("rewards") || reserved(p.Token.Text) && modelType(p.Token.Text) != "" {
		syntax.FailHint(p.Pos(), "name one model first and the property file second", "this looks like a model, not like properties")
	}
}
