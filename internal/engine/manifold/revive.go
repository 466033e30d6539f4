package manifold

import (
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const (
	// idle is the share of a bond's largest singular value below which a direction is taken to hold nothing.
	idle = 0.03
	// polishSteps mend what the cut has spoilt. Otherwise the fresh chain would learn that instead.
	polishSteps = 2
	// The fresh chain steps until its gain rises by less than freshRise, and at most freshSteps times.
	freshRise, freshSteps = 0.2, 40
	// A revival has worked if the gain has risen by this share.
	revivedRise = 1e-3
)

// revive tries to put the bonds' idle directions to use, and says whether that worked.
//
// One rule usually wins the first steps by a factor that grows exponentially with the length.
// Another then survives only in directions so faint that counting noise drowns its gradient,
// which comes from the blocks that mix it with the winner. So the idle directions are cut out, and
// a fresh chain in their place descends on what is left to explain, with those blocks held at 0.
func (m *Method) revive() (bool, error) {
	kept := m.Scaled(nil)
	if _, err := gauge.Compress(kept, gauge.Above(idle, mpo.MaxBond)); err != nil {
		return false, err
	}
	spare, both := mpo.FullBonds(len(kept), mpo.MaxBond), mpo.FullBonds(len(kept), 1)
	for l := 1; l < len(kept); l++ {
		spare[l] = min(spare[l], m.bonds[l]-kept[l].Left)
		both[l] = spare[l] + kept[l].Left
	}
	if len(kept) == 1 || slices.Min(spare) < 1 {
		return false, nil
	}
	fresh := descent{objective: m.objective, slopes: m.byGradient, radius: m.radius}
	if err := fresh.run(kept, polishSteps, 0); err != nil {
		return false, err
	}
	kept = fresh.Scaled(nil)
	m.hold(kept)
	err := fresh.run(gauge.NearIdentity(spare, random.New(m.seed+uint64(m.passes), "revival")), freshSteps, freshRise)
	if m.hold(nil); err != nil {
		return false, err
	}
	sum := gauge.Zeros(both)
	directSum(sum, kept, fresh.Scaled(nil))
	if err := fresh.begin(sum); err != nil || !(fresh.Gain > m.Gain*(1+revivedRise)) {
		return false, err
	}
	m.Point = fresh.Point
	return true, nil
}
