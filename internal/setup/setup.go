// Package setup joins a scenario to its engine and to the layout of its result.
package setup

import (
	"cmp"
	"runtime/debug"
	"slices"
	"time"

	"github.com/airshed-model/airshed/grid"
	"github.com/airshed-model/airshed/internal/chemistry"
	"github.com/airshed-model/airshed/internal/cohort"
	"github.com/airshed-model/airshed/internal/engine"
	"github.com/airshed-model/airshed/internal/result"
	"github.com/airshed-model/airshed/internal/simd"
	"github.com/airshed-model/airshed/scenario"
)

const modulePath = "github.com/airshed-model/airshed"

// Prepare makes every check that needs no folder.
func Prepare(s *scenario.Scenario) (*engine.Engine, *result.Layout, error) {
	if err := s.Validate(); err != nil {
		return nil, nil, err
	}
	e := engine.New(s)
	layout := &result.Layout{
		Title: s.Title, Start: s.Start, Hours: s.Hours, Zone: cmp.Or(s.Zone, time.UTC), CRS: s.CRS, Site: s.Site,
		Grid: s.Grid, Receptors: s.Receptors, Tracers: e.Tracers(), NO2: chemistry.Scheme(s.Chemistry.NO2),
		Hourly: s.Output.Hourly, Compress: s.Output.Compress,
		Budget:         s.Transport == scenario.TransportGrid || s.Transport == scenario.TransportHybrid,
		ProgramVersion: Version(), Kernel: simd.Name(),
		Settings: s.Settings, Warnings: slices.Concat(s.Warnings, e.Warnings()), Assumptions: e.Weather().Assumptions,
	}
	layout.Sulphate, layout.Sources = SulphateOf(s), result.MapSources(&s.Sources)
	if c := cohort.Unseal(s.Accumulate); c != nil {
		layout.Receptors = grid.Public(s.Receptors)
		layout.Accumulation = &result.Accumulation{Cohort: c, Addresses: s.Receptors[len(layout.Receptors):]}
	}
	layout.Deposits = map[string][]string{}
	for i, p := range s.Pollutants {
		layout.Pollutants = append(layout.Pollutants, p.Name)
		dry, wet := e.Deposits(i)
		if dry {
			layout.Deposits[p.Name] = append(layout.Deposits[p.Name], "dry")
		}
		if wet {
			layout.Deposits[p.Name] = append(layout.Deposits[p.Name], "wet")
		}
	}
	for _, in := range s.Inputs {
		layout.Inputs = append(layout.Inputs, result.Input{Path: in.Path, SHA256: in.SHA256})
	}
	return e, layout, layout.Validate()
}

// Version returns the version of airshed that Go recorded in the program, or
// "devel" if it recorded none.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == modulePath && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "devel"
}
