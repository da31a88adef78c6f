package web

// ForTeams adds the resource under /teams/:team too.
func (p *FileProbe) ForTeams() {
	p.routes(p.s.teamGroup(p.pages), ownedByTeam)
}
