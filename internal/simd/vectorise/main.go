package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

const (
	simdPath  = "github.com/airshed-model/airshed/internal/simd"
	directive = "//simd:kernel"
)

// source is the type-checked package, together with package simd.
type source struct {
	files     *token.FileSet
	pkg       *types.Package
	info      *types.Info
	functions map[string]*ast.FuncDecl // by full name
	kernels   []*ast.FuncDecl
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "vectorise:", err)
		os.Exit(1)
	}
}

func run() error {
	src, err := load()
	if err != nil {
		return err
	}
	if len(src.kernels) == 0 {
		return errors.New("no function is marked " + directive)
	}
	assembler, wrappers := newAssembler(), &wrappers{source: src}
	for _, fn := range src.kernels {
		name, ok := strings.CutSuffix(fn.Name.Name, "Plain")
		if !ok {
			return fmt.Errorf("%s: a kernel's name must end in Plain", src.files.Position(fn.Pos()))
		}
		g := &graph{target: avx2}
		if err := translate(src, fn, g); err != nil {
			return err
		}
		if assembler.kernel(name, g); g.widens() {
			// Both functions are given the same lists.
			g = &graph{target: avx512, slices: g.slices, scalars: g.scalars}
			if err := translate(src, fn, g); err != nil {
				return err
			}
			assembler.kernel(name, g)
		}
		wrappers.add(name, fn, g)
	}
	assembly, errAssembly := assembler.text()
	amd64, other, errWrappers := wrappers.text()
	if err := errors.Join(errAssembly, errWrappers); err != nil {
		return err
	}
	return errors.Join(os.WriteFile("vector_amd64.s", assembly, 0o644),
		os.WriteFile("vector_amd64.go", amd64, 0o644), os.WriteFile("vector_other.go", other, 0o644))
}

// load reads the package in the working folder. Type errors are let pass, as the
// package calls functions that may not have been generated yet.
func load() (*source, error) {
	src := &source{files: token.NewFileSet(), functions: map[string]*ast.FuncDecl{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
		Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
	}}
	mode := packages.NeedName | packages.NeedImports | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Mode: mode, Fset: src.files}, ".", simdPath)
	if err != nil {
		return nil, err
	}
	for _, p := range loaded {
		if p.PkgPath != simdPath {
			src.pkg = p.Types
		}
		for _, e := range p.Errors {
			if e.Kind == packages.ParseError {
				return nil, e
			}
		}
		maps.Copy(src.info.Types, p.TypesInfo.Types)
		maps.Copy(src.info.Defs, p.TypesInfo.Defs)
		maps.Copy(src.info.Uses, p.TypesInfo.Uses)
		maps.Copy(src.info.Selections, p.TypesInfo.Selections)
		for _, file := range p.Syntax {
			src.collect(file)
		}
	}
	return src, nil
}

func (src *source) collect(file *ast.File) {
	for _, declaration := range file.Decls {
		fn, ok := declaration.(*ast.FuncDecl)
		if !ok || fn.Body == nil {
			continue
		}
		if object, ok := src.info.Defs[fn.Name].(*types.Func); ok {
			src.functions[object.FullName()] = fn
		}
		if fn.Doc != nil && slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool { return c.Text == directive }) {
			src.kernels = append(src.kernels, fn)
		}
	}
}
