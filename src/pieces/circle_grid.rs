//! Finds the lamps or the pushers that reach a point, without testing each of them.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

/// Each circle is listed in a grid whose cells are about its size, so it lies in at most nine.
pub(crate) struct CircleGrid<T> {
    circles: Vec<(Vec2, f32, T)>,
    /// Each grid's cells are two to this power wide.
    grids: Vec<i32>,
    /// By grid and cell: its last entry.
    cells: HashMap<IVec3, u32>,
    /// A circle, and the entry before this one in its cell.
    entries: Vec<(u32, Option<u32>)>,
}

impl<T> Default for CircleGrid<T> {
    fn default() -> Self {
        Self { circles: default(), grids: default(), cells: default(), entries: default() }
    }
}

impl<T> CircleGrid<T> {
    pub fn clear(&mut self) {
        self.circles.clear();
        self.grids.clear();
        self.cells.clear();
        self.entries.clear();
    }

    pub fn add(&mut self, center: Vec2, reach: f32, value: T) {
        if !(center.is_finite() && reach.is_finite() && reach > 0.0) {
            return;
        }
        let grid = (ops::log2(reach).ceil() as i32).clamp(-20, 100);
        if !self.grids.contains(&grid) {
            self.grids.push(grid);
        }
        let (min, max) = (cell(center - reach, grid), cell(center + reach, grid));
        // Far from the origin, rounding could spread a circle over many more cells.
        let max = max.min(min.saturating_add(IVec3::splat(2)));
        for cell in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| ivec3(x, y, grid))) {
            let before = self.cells.insert(cell, self.entries.len() as u32);
            self.entries.push((self.circles.len() as u32, before));
        }
        self.circles.push((center, reach, value));
    }

    /// Visits each circle that holds the point, with the vector from its centre to the point, and
    /// with 1 − (distance / reach)².
    #[inline(always)]
    pub fn for_each_at(&self, point: Vec2, mut visit: impl FnMut(&T, Vec2, f32)) {
        for &grid in &self.grids {
            let mut next = self.cells.get(&cell(point, grid)).copied();
            while let Some(entry) = next {
                let (circle, before) = self.entries[entry as usize];
                let (center, reach, value) = &self.circles[circle as usize];
                let nearness = 1.0 - center.distance_squared(point) / (reach * reach);
                if nearness > 0.0 {
                    visit(value, point - center, nearness);
                }
                next = before;
            }
        }
    }
}

/// Rounding towards zero is the fastest, and only makes the cells on the axes wider.
#[inline(always)]
fn cell(point: Vec2, grid: i32) -> IVec3 {
    let per_unit = f32::from_bits(((127 - grid) as u32) << 23);
    (point * per_unit).as_ivec2().extend(grid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_asking_each_circle_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || vec2(random.f32(), random.f32()) * 2000.0 - 1000.0;
        let circles = Vec::from_iter((0..300).map(|index| (point(), 1.03f32.powi(index))));
        let mut reaches = CircleGrid::default();
        for (index, &(center, reach)) in circles.iter().enumerate() {
            reaches.add(center, reach, index);
        }
        for at in (0..300).map(|_| point()) {
            let mut found = Vec::new();
            reaches.for_each_at(at, |&index, _, _| found.push(index));
            found.sort();
            let holds = |&index: &usize| circles[index].0.distance(at) < circles[index].1;
            assert_eq!(found, Vec::from_iter((0..300).filter(holds)));
        }
    }
}
